using System.CommandLine;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg clinic</c>: the server that takes flagged records, and its staff and devices.</summary>
internal static partial class ClinicCommand
{
    /// <summary>Its own commands are made only if the line names it, since making them loads the server.</summary>
    public static Command Create(string[] args)
    {
        var clinic = new Command("clinic", "Run a clinic, which takes flagged records and shows them.");
        foreach (var command in args.Any(arg => arg.Contains(clinic.Name)) ? Commands() : [])
        {
            clinic.Add(command);
        }

        return clinic;
    }

    private static Command[] Commands() => [Serve(), .. StaffCommands(), .. FleetCommands(), .. ScaleCommands()];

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
        var skip = new Option<string[]>("--skip-jobs")
        {
            Description = "Leave a kind of job, such as second-opinion, to other replicas.",
            HelpName = "KIND",
        };
        var duration = Number("--duration", "Stop by itself after this time.", "SECONDS", null);
        var command = new Command("serve", "Serve until Ctrl-C.") { urls, certificate, key, skip, duration };
        return Does(command, async (parsed, given, cancellation) =>
        {
            var log = TextWriter.Synchronized(parsed.InvocationConfiguration.Error);
            var options = given with
            {
                Urls = parsed.GetRequiredValue(urls),
                CertificatePath = parsed.GetValue(certificate),
                CertificateKeyPath = parsed.GetValue(key),
                SkippedJobs = parsed.GetValue(skip) ?? [],
                Log = log,
            };
            await using var server = await ClinicServer.StartAsync(options, cancellation);
            log.WriteLine($"The clinic is listening on {string.Join(" and ", server.Addresses)}");
            if (!await server.State.HasStaffAsync(cancellation))
            {
                var where = options.Database is null ? $" --state {Shell.Quote(options.StateFolder!)}" : "";
                log.WriteLine($"Nobody can sign in yet. Run: edge-ecg clinic add-staff NAME{where}");
            }

            var time = parsed.GetValue(duration) is { } s ? TimeSpan.FromSeconds(s) : Timeout.InfiniteTimeSpan;
            await Task.Delay(time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        });
    }

    /// <summary>Tells a command where the clinic's state lies, and turns its complaints into exit codes.</summary>
    private static Command Does(Command command, Func<ParseResult, ClinicOptions, CancellationToken, Task> work)
    {
        var state = new Option<string>("--state")
        {
            Description = "The clinic's folder. It is not used beside a PostgreSQL database.",
            HelpName = "DIR",
        };
        var database = new Option<string>("--database")
        {
            Description = $"A PostgreSQL connection string. One with a password goes in {ClinicEnvironment.Database}.",
            HelpName = "CONNECTION",
        };
        command.Options.Insert(0, state);
        command.Options.Insert(1, database);
        command.RunUntilStopped(async (parsed, cancellation) =>
        {
            try
            {
                var options = new ClinicEnvironment(Environment.GetEnvironmentVariable).Read();
                options = options with
                {
                    StateFolder = parsed.GetValue(state),
                    Database = WithoutPassword(parsed.GetValue(database)) ?? options.Database,
                };
                await work(parsed, options, cancellation);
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
    /// <param name="check">Throws for wrong usage, before any folder is made. Null if the clinic must exist.</param>
    private static Command OnState(
        Command command, Action<ParseResult>? check, Func<ParseResult, ClinicState, CancellationToken, Task> work) =>
        Does(command, async (parsed, options, cancellation) =>
        {
            check?.Invoke(parsed);
            await using var state = await ClinicState.OpenAsync(options, check is not null, cancellation);
            await work(parsed, state, cancellation);
        });

    private static string? WithoutPassword(string? connection) =>
        connection is null || PostgresDatabase.Parse(connection) is { Password: null, SslPassword: null }
            ? connection
            : throw ClinicException.WrongUsage(
                $"Other users can read a command line. Give a password in {ClinicEnvironment.Database} instead.");

    /// <summary>An option that takes 1 to 4,000,000, which as seconds is as long as a timer can wait.</summary>
    private static Option<int?> Number(string name, string description, string unit, int? usual)
    {
        const int Most = 4_000_000;
        var option = new Option<int?>(name) { Description = description, HelpName = unit };
        option.DefaultValueFactory = usual is null ? null : _ => usual;
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var given] && int.TryParse(given.Value, out var number) && number is < 1 or > Most)
            {
                result.AddError($"{name} must be 1 to {Most}.");
            }
        });
        return option;
    }

    private static Option<string> FileOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    private static void Print(ParseResult parsed, string line) => parsed.InvocationConfiguration.Output.WriteLine(line);
}
