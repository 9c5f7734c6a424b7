using System.CommandLine;
using System.Text.Json;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Fleet;

namespace EdgeEcg.Cli.Commands;

// The commands for devices, records and patients.
internal static partial class ClinicCommand
{
    private static Command[] FleetCommands() =>
        [EnrolmentCode(), AddDevice(), RevokeDevice(), Records(), ExportPatient(), ErasePatient()];

    private static Command EnrolmentCode()
    {
        var (name, site) = (Name("The device, which is added if it is new."), SiteOption());
        return OnState(
            new Command("enrolment-code", "Print a one-time code that enrols a device.") { name, site },
            parsed => Names.Checked(parsed.GetRequiredValue(name)),
            async (parsed, state, _) =>
            {
                var code = await state.CreateEnrolmentCodeAsync(parsed.GetRequiredValue(name), parsed.GetValue(site));
                parsed.InvocationConfiguration.Error.WriteLine(
                    $"On the device, within {DeviceRegister.CodeLifetime.TotalHours} hours, run "
                    + $"`edge-ecg enrol CODE --server {state.LastAddress.AbsoluteUri.TrimEnd('/')}` with this code:");
                Print(parsed, code);
            });
    }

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

    private static Command ExportPatient()
    {
        var (id, site) = (PatientId(), SiteOption());
        var file = new Option<string>("--out") { Description = "A new ZIP file.", HelpName = "FILE", Required = true };
        return OnState(
            new Command("export-patient", "Write all that the clinic holds of one patient.") { id, site, file },
            null,
            async (parsed, state, cancellation) => FailIfLost(await state.ExportPatientAsync(
                parsed.GetRequiredValue(id), parsed.GetValue(site), parsed.GetRequiredValue(file), cancellation)));
    }

    private static Command ErasePatient()
    {
        var (id, site) = (PatientId(), SiteOption());
        var yes = new Option<bool>("--yes") { Description = "Erase. Without it, the command only says whom it found." };
        var command = new Command("erase-patient", "Erase one patient, with all records, for good.") { id, site, yes };
        return OnState(command, null, async (parsed, state, _) =>
        {
            var patient = await state.FindPatientAsync(parsed.GetRequiredValue(id), parsed.GetValue(site));
            var said = await (parsed.GetValue(yes)
                ? state.ErasePatientAsync(patient)
                : throw ClinicException.WrongUsage($"This would erase {patient.Label} for good. To do so, add --yes."));
            Print(parsed, said);
        });
    }

    private static void FailIfLost(IReadOnlyList<string> records)
    {
        if (records.Count > 0)
        {
            throw new ClinicException(
                $"The file is written, but lacks the lost waveforms of these records: {string.Join(", ", records)}");
        }
    }

    private static Argument<string> PatientId() =>
        new("ID") { Description = "The patient's ID at the site, or the id in the address of their page." };
}
