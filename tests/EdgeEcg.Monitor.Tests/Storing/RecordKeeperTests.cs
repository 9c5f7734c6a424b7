using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Tests.Storing;

public class RecordKeeperTests
{
    private readonly Listener _heard = new();

    [Fact]
    public async Task A_disk_that_hangs_never_blocks_the_ecg_and_costs_routine_records_before_urgent_ones()
    {
        using var disk = new ManualResetEventSlim();
        var writing = false;
        using var keeper = await StartAsync(_ =>
        {
            Volatile.Write(ref writing, true);
            disk.Wait();
        });
        keeper.Offer(Examples.Record(), mayWait: false);
        await Listener.Until(() => Volatile.Read(ref writing));

        for (var i = 0; i < RecordKeeper.Capacity + 5; i++)
        {
            keeper.Offer(Examples.Record(i % 10 == 0 ? Urgency.Urgent : Urgency.Routine), mayWait: false);
        }

        Assert.Empty(_heard.Flagged);
        disk.Set();
        await FinishAsync(keeper);

        Assert.Equal((RecordKeeper.Capacity + 1, 5), (keeper.Kept, keeper.NotKept));
        Assert.All(_heard.Flagged.Skip(1).Take(4), record => Assert.Equal(Urgency.Urgent, record.Urgency));
        Assert.Equal(5, _heard.Warnings.Count(line => line.Contains("not kept")));
    }

    [Fact]
    public async Task A_replay_waits_for_a_slow_disk_and_loses_nothing()
    {
        using var keeper = await StartAsync(_ => Thread.Sleep(1));

        for (var i = 1; i <= RecordKeeper.Capacity * 4; i++)
        {
            keeper.Offer(Examples.Record(), mayWait: true);
            Assert.Equal(i, _heard.Flagged.Count);
        }

        await FinishAsync(keeper);
        Assert.Equal((RecordKeeper.Capacity * 4, 0), (keeper.Kept, keeper.NotKept));
    }

    [Fact]
    public async Task A_record_is_kept_and_only_then_announced_when_a_failing_disk_recovers()
    {
        var writes = 0;
        using var keeper = await StartAsync(_ =>
        {
            if (++writes == 1)
            {
                throw new IOException("The disk is full.");
            }
        });

        keeper.Offer(Examples.Record(), mayWait: false);
        await Listener.Until(() => !_heard.Flagged.IsEmpty);
        await FinishAsync(keeper);

        Assert.Equal((2, 1, 0), (writes, keeper.Kept, keeper.NotKept));
        Assert.Equal(
            ["The disk is full. Flagged records wait in memory.", "The disk takes records again."], _heard.Warnings);
    }

    [Fact]
    public async Task A_disk_that_stays_broken_does_not_hold_up_a_replay_and_every_loss_is_said()
    {
        using var keeper = await StartAsync(_ => throw new IOException("The disk is full."));

        for (var i = 0; i < 50; i++)
        {
            keeper.Offer(Examples.Record(), mayWait: true);
        }

        await FinishAsync(keeper);
        Assert.Empty(_heard.Flagged);
        Assert.Equal((0, 50), (keeper.Kept, keeper.NotKept));
        Assert.Equal(50, _heard.Warnings.Count(line => line.Contains("not kept")));
    }

    [Fact]
    public async Task A_measurement_that_is_not_a_number_does_not_cost_the_record()
    {
        var odd = Examples.Abnormal().At(double.NaN) with
        {
            PAbnormal = 1.0001,
            Scores = new Dictionary<string, double> { ["MI"] = double.NaN },
        };
        using var keeper = await StartAsync(parcel => Assert.NotEmpty(parcel.Bytes));

        keeper.Offer(Examples.Record(assessment: odd), mayWait: false);
        await FinishAsync(keeper);

        Assert.Null(Assert.Single(_heard.Flagged).Measurements.HeartRateBpm);
    }

    [Fact]
    public async Task An_urgent_record_passes_one_that_the_disk_keeps_refusing_and_goes_straight_to_the_clinic()
    {
        var (routine, urgent, lost) = (Examples.Record(), Examples.Record(Urgency.Urgent), 0);
        using var keeper = new RecordKeeper(_ => throw new IOException("Full."), _heard.OnFlagged, _heard.Warn)
        {
            Bypass = parcel => parcel.Record.Id == urgent.Id,
            OnLost = () => lost++,
        };
        await keeper.StartAsync(CancellationToken.None);
        keeper.Offer(routine, mayWait: true);
        Assert.Equal(("Full.", (1, 0)), (keeper.Fault, keeper.Stranded));

        keeper.Offer(urgent, mayWait: false);

        await Listener.Until(() => !_heard.Flagged.IsEmpty);
        await FinishAsync(keeper);
        Assert.Equal((urgent.Id, 1, 1), (Assert.Single(_heard.Flagged).Id, keeper.NotKept, lost));
    }

    private static Task FinishAsync(RecordKeeper keeper)
    {
        keeper.Finish();
        return keeper.ExecuteTask!;
    }

    private async Task<RecordKeeper> StartAsync(Action<Parcel> store)
    {
        var keeper = new RecordKeeper(store, _heard.OnFlagged, _heard.Warn);
        await keeper.StartAsync(CancellationToken.None);
        return keeper;
    }
}
