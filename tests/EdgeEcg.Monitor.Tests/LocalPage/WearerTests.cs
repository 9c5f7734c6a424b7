using System.Runtime.Intrinsics;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests.LocalPage;

public sealed class WearerTests : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PageBench _bench;

    public WearerTests() => _bench = new(new() { State = _folder.Path });

    [Fact]
    public async Task The_trace_is_without_offset_and_hum_and_goes_on_where_the_page_left_off()
    {
        var flat = new HeartSegment(Rhythm.Asystole, 12) { Noise = new() { MainsUv = 500 } };
        _bench.Play([.. Frames(flat).Select(frame => new Frame(frame.Microvolts + Vector256.Create(2e5f)))]);
        var still = (await _bench.GetAsync())["trace"]!;
        Assert.InRange(still["microvolts"]!.AsArray().Max(value => Math.Abs((int)value!)), 0, 30);

        _bench.Play(Sinus(4));
        var next = (await _bench.GetAsync("/api/state?from=3000"))["trace"]!;
        Assert.Equal((3000, 1000), ((int)next["start"]!, next["microvolts"]!.AsArray().Count));
    }

    [Fact]
    public async Task A_spoiled_lead_is_a_gap_and_another_takes_its_place()
    {
        _bench.Play(Sinus(2), Electrodes.LL);

        Assert.Equal("I", (string?)(await _bench.GetAsync())["trace"]!["lead"]);
        Assert.All((await _bench.GetAsync("/api/state?lead=II"))["trace"]!["microvolts"]!.AsArray(), Assert.Null);
    }

    [Fact]
    public async Task A_front_end_that_gives_nothing_or_only_lost_samples_is_not_live()
    {
        Assert.False(await IsLive());
        _bench.Play(Sinus(1));
        Assert.True(await IsLive());

        _bench.Time.Advance(TimeSpan.FromSeconds(5));
        _bench.Play([Frame.Missing]);
        Assert.False(await IsLive());
    }

    [Fact]
    public async Task A_double_tap_is_one_symptom_and_a_later_tap_another()
    {
        await _bench.PostAsync("/api/symptom", new { });
        await _bench.PostAsync("/api/symptom", new { });
        _bench.Time.Advance(TimeSpan.FromSeconds(6));
        await _bench.PostAsync("/api/symptom", new { });

        Assert.Equal([new Order.Symptom(), new Order.Symptom(), null], [Take(), Take(), Take()]);
    }

    [Fact]
    public async Task Having_seen_one_warning_does_not_clear_a_later_one()
    {
        _bench.Board.Update(now => now with { Urgent = new("vt", _bench.Time.GetUtcNow()) });
        var id = (string?)(await _bench.GetAsync())["urgent"]!["id"];
        _bench.Board.Update(now => now with { Urgent = new("vt", _bench.Time.GetUtcNow().AddSeconds(1)) });

        await _bench.PostAsync("/api/seen", new { id });
        Assert.NotNull(_bench.Board.Condition.Urgent);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_next_wearer_is_not_reminded_of_the_warning_before(bool wasSeen)
    {
        _bench.Board.Update(now => now with { Urgent = new("vt", _bench.Time.GetUtcNow()) });
        _bench.Board.Update(now => wasSeen ? now with { Urgent = null } : now);
        Assert.Equal(wasSeen, (bool)(await _bench.GetAsync())["urgent"]!["seen"]!);

        _bench.Board.TellWearEnded();
        _bench.Board.Update(now => now with { Urgent = null });

        Assert.Null((await _bench.GetAsync())["urgent"]);
    }

    public async ValueTask DisposeAsync()
    {
        await _bench.DisposeAsync();
        _folder.Dispose();
    }

    private Order? Take() => _bench.Board.TakeOrder();

    private async Task<bool> IsLive() => (bool)(await _bench.GetAsync())["trace"]!["live"]!;
}
