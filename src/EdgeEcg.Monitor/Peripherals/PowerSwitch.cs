using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>
/// Has the machine powered off after the monitor's clean stop. The monitor has no right to do that: it leaves a file,
/// for which a systemd path unit waits.
/// </summary>
/// <param name="runtimeFolder">The unit's RuntimeDirectory. Null outside systemd, where the monitor only stops.</param>
internal sealed class PowerSwitch(Switchboard board, string? runtimeFolder) : IHostedService
{
    public const string RequestFile = "power-off";

    private bool _asked;

    public void Ask()
    {
        if (!Interlocked.Exchange(ref _asked, true))
        {
            board.AskToStop();
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>The host stops its services only when all that was flagged has been stored.</summary>
    public Task StopAsync(CancellationToken cancellationToken)
    {
        try
        {
            if (Volatile.Read(ref _asked) && !string.IsNullOrEmpty(runtimeFolder))
            {
                File.WriteAllBytes(Path.Combine(runtimeFolder, RequestFile), []);
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            board.Warn($"The machine cannot be asked to power off. {fault.Message}");
        }

        return Task.CompletedTask;
    }
}
