using System.CommandLine;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg enrol</c>: exchanges a clinic's one-time code for this device's token.</summary>
internal static class EnrolCommand
{
    private const int MostAnswerBytes = 64 << 10;

    public static Command Create()
    {
        var code = new Argument<string>("CODE") { Description = "The one-time code from the clinic's Devices page." };
        var move = new Option<bool>("--change-clinic")
        {
            Description = "Leave another clinic for this one, which then gets the records that still wait.",
        };
        var command = new Command("enrol", "Join a clinic with a one-time code, and keep the token for the monitor.")
        {
            code, move,
        };
        var server = SettingsOptions.Server();
        server.Description = "The clinic: https://, or http:// on loopback.";
        var flags = new SettingsOptions(command, server);
        command.RunUntilStopped(async (parsed, stop) =>
        {
            if (flags.Read(parsed) is not { } settings)
            {
                return ExitCode.WrongUsage;
            }

            var earlier = Enrolment.Read(settings.State, _ => { });
            if ((settings.Server ?? earlier?.Server) is not { } clinic)
            {
                return Say("Give the clinic's address with --server URL.", ExitCode.WrongUsage);
            }

            if (earlier is not null && earlier.Server != clinic && !parsed.GetValue(move))
            {
                return Say($"This device is enrolled at {earlier.Server}. To leave it, add --change-clinic.");
            }

            try
            {
                EnrolmentAnswer answer = null!;
                await Enrolment.SaveAsync(settings.State, async () =>
                {
                    answer = await AskAsync(clinic, parsed.GetRequiredValue(code), settings.UploadTimeout, stop);
                    return new(clinic, DeviceToken.Parse(answer.Token));
                });
                parsed.InvocationConfiguration.Output.WriteLine(
                    $"Enrolled as {Names.Tidied(answer.Device)} at {Names.Tidied(answer.Site)}. "
                    + "A monitor that is running must be restarted.");
                return settings.Token is { } set && set.Secret != earlier?.Token.Secret
                    ? Say("Remove the token from the settings or EDGE_ECG_TOKEN: it wins over this one.", ExitCode.Done)
                    : ExitCode.Done;
            }
            catch (HttpRequestException fault)
            {
                return Say(
                    $"{clinic} did not enrol this device. {Names.Tidied(fault.GetBaseException().Message, 300)}");
            }
            catch (Exception fault) when (fault is JsonException or FormatException)
            {
                return Say($"{clinic} answered, but not as a clinic does. Check the address.");
            }
            catch (OperationCanceledException)
            {
                return Say($"No answer came from {clinic}. Try again, with a new code if this one is used up.");
            }

            int Say(string line, int exit = ExitCode.Failed)
            {
                parsed.InvocationConfiguration.Error.WriteLine($"edge-ecg: {line}");
                return exit;
            }
        });
        return command;
    }

    private static async Task<EnrolmentAnswer> AskAsync(
        ServerAddress clinic, string code, TimeSpan timeout, CancellationToken stop)
    {
        using var client = new HttpClient(clinic.Handler()) { Timeout = 2 * timeout };
        client.MaxResponseContentBufferSize = MostAnswerBytes;
        using var response = await client.PostAsJsonAsync(
            clinic.Route(FleetApi.EnrolRoute.TrimStart('/')), new EnrolmentRequest(code), RecordSummary.Json, stop);
        return response.StatusCode switch
        {
            HttpStatusCode.Created => JsonSerializer.Deserialize<EnrolmentAnswer>(
                await response.Content.ReadAsByteArrayAsync(stop), FleetApi.Strict) ?? throw new JsonException(),
            HttpStatusCode.Forbidden => throw new HttpRequestException(FleetApi.BadCode),
            HttpStatusCode.TooManyRequests => throw new HttpRequestException("It is busy: try again in a minute."),
            var other => throw new HttpRequestException($"It answered HTTP {(int)other}: check the address."),
        };
    }
}
