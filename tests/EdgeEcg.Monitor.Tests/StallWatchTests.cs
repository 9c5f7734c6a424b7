using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Tests.Peripherals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests;

public sealed class StallWatchTests
{
    [Fact]
    public async Task An_analysis_that_hangs_is_unreadable_time_and_a_fault_until_it_judges_again()
    {
        using var device = new Wearable();
        using var watch = new StallWatch(device.Board);
        await watch.StartAsync(CancellationToken.None);
        var pipeline = new Pipeline(device.Board, new Listener());
        var windows = Frames(Sinus(28)).Chunk(7000).ToArray();
        device.Time.Advance(TimeSpan.FromSeconds(25));
        pipeline.Push(windows[0]);

        device.Time.Advance(TimeSpan.FromSeconds(25));
        Assert.Equal((0, true, Notice.Running), Shown());

        device.Time.Advance(TimeSpan.FromSeconds(95));
        Assert.Equal((120, false, Notice.Reminder), Shown());
        Assert.Equal(["analysis-stalled"], device.Now.Faults.Keys);

        pipeline.Push(windows[1]);
        Assert.Equal((0, true, Notice.Running), Shown());

        (double, bool, Notice) Shown() =>
            (device.Now.UnreadableSeconds, device.Now.HeartRateBpm is not null, new Notices(device.Board).Shown);
    }
}
