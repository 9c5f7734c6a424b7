using System.Diagnostics;

namespace EdgeEcg.Clinic.Load;

/// <summary>A clinic in a process of its own, on a free loopback port.</summary>
internal sealed class Replica : IAsyncDisposable
{
    private const string Listening = "The clinic is listening on ";

    private readonly Process _process;
    private Task _draining = Task.CompletedTask;

    private Replica(Process process) => _process = process;

    public Uri Address { get; private set; } = null!;

    public TimeSpan Cpu => _process.TotalProcessorTime;

    public static async Task<Replica> StartAsync(LoadPlan plan, string database, CancellationToken stop)
    {
        // It ends by itself even if this process is killed.
        string[] serve =
        [
            "clinic", "serve", "--urls", "http://127.0.0.1:0", "--skip-jobs", "second-opinion",
            "--duration", $"{(int)plan.Limit.TotalSeconds}",
        ];
        var start = new ProcessStartInfo(plan.Program[0], [.. plan.Program.Skip(1), .. serve])
        {
            RedirectStandardError = true,
        };

        // The operator's bucket, mail server and collector are no part of the run.
        var settings = start.Environment.Keys.Where(name => name.Split('_') is ["EDGE", "ECG", ..] or ["OTEL", ..]);
        foreach (var name in settings.ToList())
        {
            start.Environment.Remove(name);
        }

        start.Environment[ClinicEnvironment.Database] = database;
        var replica = new Replica(Process.Start(start)!);
        try
        {
            await replica.WaitUntilListeningAsync(stop);
            return replica;
        }
        catch
        {
            await replica.DisposeAsync();
            throw;
        }
    }

    /// <summary>At once, in the middle of whatever it does.</summary>
    public void Kill() => _process.Kill();

    public async ValueTask DisposeAsync()
    {
        Kill();
        await _process.WaitForExitAsync();
        await _draining;
        _process.Dispose();
    }

    private async Task WaitUntilListeningAsync(CancellationToken stop)
    {
        var said = "";
        while (await _process.StandardError.ReadLineAsync(stop) is { } line)
        {
            if (line.StartsWith(Listening, StringComparison.Ordinal))
            {
                Address = new Uri(line[Listening.Length..]);
                _draining = _process.StandardError.BaseStream.CopyToAsync(Stream.Null, CancellationToken.None);
                return;
            }

            said += $" {line}";
        }

        throw new ClinicException($"A replica did not start.{said}");
    }
}
