using System.Net.Sockets;
using System.Text;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Extensions.Time.Testing;

namespace EdgeEcg.Monitor.Tests;

public sealed class WatchdogTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Socket _systemd = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
    private readonly Dictionary<string, string> _environment = new() { ["WATCHDOG_USEC"] = "60000000" };
    private readonly Switchboard _board;

    public WatchdogTests()
    {
        _board = new(new MonitorSettings(), Montage.TwelveLead, _time, _ => { });
        _environment["NOTIFY_SOCKET"] = _folder["notify"];
    }

    public void Dispose()
    {
        _systemd.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task It_is_fed_while_frames_come_and_starves_when_they_stop(bool abstractName)
    {
        Assert.SkipWhen(abstractName && !OperatingSystem.IsLinux(), "Only Linux has abstract socket names.");
        _environment["NOTIFY_SOCKET"] = (abstractName ? "@" : "") + _folder["notify"];
        _systemd.Bind(new UnixDomainSocketEndPoint((abstractName ? "\0" : "") + _folder["notify"]));
        using var watchdog = await StartAsync();

        Assert.Empty(Minute(framesCome: false));
        Assert.Equal(Enumerable.Repeat("WATCHDOG=1", 4), Minute(framesCome: true));
        Assert.Empty(Minute(framesCome: false));
        Assert.NotEmpty(Minute(framesCome: true));
    }

    [Fact]
    public async Task A_socket_that_is_gone_is_a_fault_and_no_crash()
    {
        using var watchdog = await StartAsync();

        _board.Tell(0, new Frame[1], Electrodes.None);
        _time.Advance(TimeSpan.FromSeconds(15));

        Assert.Equal(["watchdog-failed"], _board.Condition.Faults.Keys);
    }

    [Theory]
    [InlineData("WATCHDOG_PID", "0")]
    [InlineData("WATCHDOG_USEC", "0")]
    [InlineData("WATCHDOG_USEC", "soon")]
    [InlineData("NOTIFY_SOCKET", "")]
    public void A_process_that_is_not_watched_feeds_nothing(string name, string value)
    {
        _environment[name] = value;

        Assert.Null(Watchdog.IfWatched(_board, _environment.GetValueOrDefault));
    }

    private async Task<Watchdog> StartAsync()
    {
        _environment["WATCHDOG_PID"] = $"{Environment.ProcessId}";
        var watchdog = Watchdog.IfWatched(_board, _environment.GetValueOrDefault)!;
        await watchdog.StartAsync(CancellationToken.None);
        return watchdog;
    }

    private List<string> Minute(bool framesCome)
    {
        var (heard, bytes) = (new List<string>(), new byte[64]);
        for (var second = 0; second < 60; second++)
        {
            if (framesCome)
            {
                _board.Tell(0, new Frame[1], Electrodes.None);
            }

            _time.Advance(TimeSpan.FromSeconds(1));
            while (_systemd.Available > 0)
            {
                heard.Add(Encoding.ASCII.GetString(bytes, 0, _systemd.Receive(bytes)));
            }
        }

        return heard;
    }
}
