using System.CommandLine;
using System.Text.Json;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Access;

namespace EdgeEcg.Cli.Commands;

// The commands for devices and their records.
internal static partial class ClinicCommand
{
    private static Command[] FleetCommands() => [AddDevice(), RevokeDevice(), Records()];

    private static Command AddDevice()
    {
        var (name, site) = (Name("The device's name, as staff will see it."), SiteOption());
        var replace = new Option<bool>("--replace-token")
        {
            Description = "If the device exists, give it a new token and end its old one.",
        };
        return OnState(
            new Command("add-device", "Let a device upload, and print its token.") { name, site, replace },
            parsed => Names.Checked(parsed.GetRequiredValue(name)),
            async (parsed, state, cancellation) => Print(parsed, await state.AddDeviceAsync(
                parsed.GetRequiredValue(name), parsed.GetValue(replace), parsed.GetValue(site), cancellation)));
    }

    private static Command RevokeDevice()
    {
        var (name, site) = (Name("The device."), SiteOption());
        return OnState(
            new Command("revoke-device", "End a device's token at once.") { name, site },
            null,
            (parsed, state, _) => state.RevokeDeviceAsync(parsed.GetRequiredValue(name), parsed.GetValue(site)));
    }

    private static Command Records()
    {
        var json = CommonOptions.Json();
        var command = new Command("records", "List the stored records, the last to arrive first.") { json };
        return OnState(command, null, async (parsed, state, cancellation) =>
        {
            var any = false;
            await foreach (var record in state.ListRecordsAsync(cancellation))
            {
                any = true;
                Print(parsed, parsed.GetValue(json)
                    ? JsonLine.Of(JsonSerializer.SerializeToNode(record, RecordSummary.Json)!.AsObject())
                    : $"{record.Id}  {record.ReceivedAt:u}  {CommonOptions.Word(record.Urgency),-7}  "
                        + $"{record.Kind,-10}  {record.Device}: {record.Headline}");
            }

            if (!any && !parsed.GetValue(json))
            {
                parsed.InvocationConfiguration.Error.WriteLine("No record has arrived yet.");
            }
        });
    }
}
