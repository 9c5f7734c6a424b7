using System.CommandLine;
using EdgeEcg.Clinic;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg clinic</c>: the server that takes flagged records, and its staff and devices.</summary>
internal static partial class ClinicCommand
{
    public static Command Create()
    {
        var clinic = new Command("clinic", "Run a clinic, which takes flagged records and shows them.");
        foreach (var command in (Command[])[Serve(), .. StaffCommands(), .. FleetCommands()])
        {
            clinic.Add(command);
        }

        return clinic;
    }

    private static Command Serve()
    {
        var urls = new Option<string>("--urls")
        {
            Description = "Where to listen, with semicolons between. Plain HTTP is for loopback only.",
            HelpName = "URL",
            DefaultValueFactory = _ => ClinicOptions.DefaultUrl,
        };
        var certificate = FileOption("--certificate", "The certificate for HTTPS, as PEM or PKCS #12.");
        var key = FileOption("--certificate-key", "The private key of a PEM certificate.");
        var command = new Command("serve", "Serve until Ctrl-C.") { urls, certificate, key };
        return Does(command, async (parsed, folder, cancellation) =>
        {
            var log = TextWriter.Synchronized(parsed.InvocationConfiguration.Error);
            var options = new ClinicOptions
            {
                StateFolder = folder,
                Urls = parsed.GetRequiredValue(urls),
                CertificatePath = parsed.GetValue(certificate),
                CertificateKeyPath = parsed.GetValue(key),
                Log = log,
            };
            await using var server = await ClinicServer.StartAsync(options, cancellation);
            log.WriteLine($"The clinic is listening on {string.Join(" and ", server.Addresses)}");
            if (!await server.State.HasStaffAsync(cancellation))
            {
                log.WriteLine(
                    $"Nobody can sign in yet. Run: edge-ecg clinic add-staff NAME --state {Shell.Quote(folder)}");
            }

            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        });
    }

    /// <summary>Gives a command its <c>--state</c>, and turns the clinic's complaints into exit codes.</summary>
    private static Command Does(Command command, Func<ParseResult, string, CancellationToken, Task> work)
    {
        var state = new Option<string>("--state")
        {
            Description = "The clinic's folder.",
            HelpName = "DIR",
            Required = true,
        };
        command.Options.Insert(0, state);
        command.RunUntilStopped(async (parsed, cancellation) =>
        {
            try
            {
                await work(parsed, parsed.GetRequiredValue(state), cancellation);
                return ExitCode.Done;
            }
            catch (ClinicException fault)
            {
                await parsed.InvocationConfiguration.Error.WriteLineAsync($"edge-ecg: {fault.Message}");
                return fault.IsWrongUsage ? ExitCode.WrongUsage : ExitCode.Failed;
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                await parsed.InvocationConfiguration.Error.WriteLineAsync("edge-ecg: Stopped before it was done.");
                return ExitCode.Failed;
            }
        });
        return command;
    }

    /// <summary>A command that works on the clinic's state, whether or not a server runs on it.</summary>
    /// <param name="check">Throws for wrong usage, before any folder is made. Null for a clinic that must exist.</param>
    private static Command OnState(
        Command command, Action<ParseResult>? check, Func<ParseResult, ClinicState, CancellationToken, Task> work) =>
        Does(command, async (parsed, folder, cancellation) =>
        {
            check?.Invoke(parsed);
            await using var state = await ClinicState.OpenAsync(folder, check is not null, cancellation: cancellation);
            await work(parsed, state, cancellation);
        });

    private static Option<string> FileOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    private static void Print(ParseResult parsed, string line) => parsed.InvocationConfiguration.Output.WriteLine(line);
}
