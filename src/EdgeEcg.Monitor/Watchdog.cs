using System.Globalization;
using System.Net;
using System.Net.Sockets;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// Feeds systemd's watchdog (sd_notify), but only while frames reach the pipeline. A monitor whose analysis has hung is
/// thus restarted, though its other threads live.
/// </summary>
internal sealed class Watchdog(Switchboard board, EndPoint notifySocket, TimeSpan timeout) : IHostedService, IDisposable
{
    private const string FaultCode = "watchdog-failed";
    private const int ChancesPerTimeout = 4;

    private readonly Socket _socket = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified)
    {
        Blocking = false,
    };

    private ITimer? _timer;
    private bool _framesCame;

    /// <summary>Null unless the environment says that systemd watches this very process.</summary>
    public static Watchdog? IfWatched(Switchboard board, Func<string, string?> variable) =>
        variable("NOTIFY_SOCKET") is ['/' or '@', ..] name
        && long.TryParse(variable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out var microseconds)
        && microseconds > 0
        && (variable("WATCHDOG_PID") is not { } pid || pid == $"{Environment.ProcessId}")
            ? new Watchdog(
                board,
                new UnixDomainSocketEndPoint(name[0] == '@' ? $"\0{name[1..]}" : name),
                TimeSpan.FromMicroseconds(microseconds))
            : null;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        board.FramesCame += OnFrames;
        _timer = board.Time.CreateTimer(_ => Feed(), null, timeout / ChancesPerTimeout, timeout / ChancesPerTimeout);
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        board.FramesCame -= OnFrames;
        await (_timer?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    public void Dispose()
    {
        _timer?.Dispose();
        _socket.Dispose();
    }

    private void OnFrames(long start, ReadOnlySpan<Frame> frames, Electrodes off) =>
        Volatile.Write(ref _framesCame, true);

    private void Feed()
    {
        if (!Interlocked.Exchange(ref _framesCame, false))
        {
            return;
        }

        try
        {
            _socket.SendTo("WATCHDOG=1"u8, notifySocket);
            board.SetFault(FaultCode, null);
        }
        catch (Exception fault) when (fault is SocketException or ObjectDisposedException)
        {
            board.SetFault(FaultCode, $"systemd's watchdog cannot be fed: {fault.Message}");
        }
    }
}
