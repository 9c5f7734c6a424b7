using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;
using static EdgeEcg.Monitor.Tests.TestMachine;

namespace EdgeEcg.Monitor.Tests.Storing;

public sealed class RingTests : IDisposable
{
    private static readonly Frame[] Ecg = Frames(Sinus(70), Fibrillation(80));
    private static readonly RingBounds Roomy = new(TimeSpan.FromHours(72), long.MaxValue, 0);

    private readonly TempFolder _state = new();
    private readonly TestMachine _machine = new();
    private long _diskBytes = long.MaxValue;

    public void Dispose() => _state.Dispose();

    [Fact]
    public void Any_samples_come_back_to_the_microvolt_with_their_gaps()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 60; trial++)
        {
            var (size, gaps) = (Math.Pow(10, random.Next(8)) * 0.8, random.Next(3) * 0.5 * random.NextDouble());
            var montage = new Montage(new((byte)random.Next(1, 256)), ChannelSet.None);
            var frames = Enumerable.Range(0, random.Next(1, 900)).Select(_ => Frame.From(
            [
                .. Enumerable.Range(0, Frame.Channels).Select(channel => !montage.Fitted.Contains(channel) ? 0
                    : random.NextDouble() < gaps ? float.NaN
                    : (float)(size * ((2 * random.NextDouble()) - 1))),
            ])).ToArray();

            var read = RingCodec.Decode(Encode(montage, frames))!.Value;

            Assert.Equal(montage, read.Montage);
            Assert.Equal(Microvolts(frames), Microvolts(read.Frames));
        }
    }

    [Fact]
    public void A_block_is_smaller_than_a_record_of_the_same_ecg_and_damage_to_it_is_noticed()
    {
        var minute = Ecg[..RingRecorder.BlockFrames];
        var record = FlaggedRecordCodec.Encode(
            Examples.Record() with { Waveform = new(500, Montage.TwelveLead, minute) });

        var block = Encode(Montage.TwelveLead, minute);

        Assert.InRange(block.Length, 1, record.Length);
        Assert.Null(RingCodec.Decode(block[..^1]));
        block[100] ^= 1;
        Assert.Null(RingCodec.Decode(block));
    }

    [Theory]
    [InlineData(3, 1e9, 1e9, 3)]
    [InlineData(60, 4500, 1e9, 4)]
    [InlineData(60, 1e9, 7200, 2)]
    public void The_oldest_blocks_go_to_keep_the_ring_within_its_time_its_bytes_and_the_disks_free_room(
        int minutes, double mostBytes, double diskBytes, int left)
    {
        _diskBytes = (long)diskBytes;
        var bounds = new RingBounds(TimeSpan.FromMinutes(minutes), (long)mostBytes, KeepFreeBytes: 5000);

        // Each by another run, so the bounds hold across restarts.
        for (var minute = 0; minute < 8; minute++)
        {
            Ring().Add(Block(minute), new byte[1000], 0, bounds);
        }

        Assert.Equal(
            Enumerable.Range(8 - left, left).Select(minute => Block(minute).Start),
            Ring().Blocks.Select(one => one.Start));
    }

    [Fact]
    public void On_a_disk_without_room_the_ring_gives_all_of_its_own_up_and_writes_nothing()
    {
        var ring = Ring();
        ring.Add(Block(0), new byte[1000], 0, Roomy);
        _diskBytes = 1500;

        Assert.Throws<IOException>(() => ring.Add(Block(1), new byte[1000], 0, Roomy with { KeepFreeBytes = 1000 }));
        Assert.Empty(Directory.GetFiles(_state[RingStore.FolderName]));
    }

    [Fact]
    public void The_ring_yields_its_oldest_blocks_to_the_outbox_until_it_has_none()
    {
        var ring = Ring();
        Enumerable.Range(0, 3).ToList().ForEach(minute => ring.Add(Block(minute), new byte[1000], 0, Roomy));

        Assert.True(ring.GiveUp(1500));

        Assert.Equal(Block(2).Start, Assert.Single(Ring().Blocks).Start);
        Assert.Equal((true, false), (ring.GiveUp(1500), ring.GiveUp(1500)));
    }

    [Fact]
    public void Age_drops_a_block_but_a_wall_clock_that_leaps_ahead_does_not()
    {
        var ring = Ring();
        ring.Add(Block(0), new byte[10], 0, Roomy);
        ring.Add(Block(5), new byte[10], 0, Roomy);
        _machine.Error = TimeSpan.FromDays(9000);

        ring.Trim(Roomy, _machine.Clock());
        Assert.Equal(2, ring.Blocks.Count);

        _machine.Pass(Roomy.Span + TimeSpan.FromMinutes(2));
        _machine.Synchronise();
        ring.Trim(Roomy, _machine.Clock());
        Assert.Equal(Block(5).Start, Assert.Single(ring.Blocks).Start);
    }

    [Fact]
    public async Task A_stretch_recorded_in_1970_comes_back_after_a_restart_whole_rightly_dated_and_judged()
    {
        await using (var offline = await TestOffice.StartAsync(_state.Path, _machine))
        {
            offline.Stream(Ecg);
        }

        _machine.Pass(TimeSpan.FromHours(5));

        var (records, answer) = await AskAsync(new("r1", Truth.AddSeconds(20), 100));

        Assert.Equal(new StretchAnswer("r1", 2), answer);
        Assert.Equal([Truth.AddSeconds(20), Truth.AddSeconds(70)], records.Select(record => record.RecordedAt));
        Assert.All(records, one => Assert.Equal(
            ("request", "r1", Urgency.Routine, false), (one.Kind, one.RequestId, one.Urgency, one.TimeUnsure)));
        Assert.Equal(Microvolts(Ecg[10_000..60_000]), Microvolts(records.SelectMany(one => one.Waveform.Frames)));
        Assert.Equal(["normal", "abnormal"], records.Select(record => record.Verdict));
        Assert.InRange(records[1].Beats.Count, 95, 115);
    }

    [Fact]
    public async Task A_torn_block_and_a_time_without_leads_are_said_to_be_missing()
    {
        _machine.Synchronise();
        await using (var offline = await TestOffice.StartAsync(_state.Path, _machine))
        {
            offline.Stream(Ecg[..30_000], Electrodes.RA);
            offline.Stream(Ecg[..60_000]);
        }

        var files = Directory.GetFiles(_state[RingStore.FolderName]).Order().ToList();
        File.WriteAllBytes(files[1], File.ReadAllBytes(files[1])[..999]);
        _machine.Pass(TimeSpan.FromHours(1));

        var (records, answer) = await AskAsync(new("r1", Truth, 180));

        Assert.Equal((2, Truth.AddSeconds(60)), (files.Count, Assert.Single(records).RecordedAt));
        Assert.StartsWith("The ring holds 60 s of the 180 s.", answer.Note);
    }

    [Theory]
    [InlineData(-9000, 60, "holds 0 s")]
    [InlineData(-9000, 1e300, "must last")]
    [InlineData(-9000, -5, "must last")]
    [InlineData(9e9, 60, "ahead")]
    public async Task A_request_that_cannot_be_met_is_answered_with_the_reason(double from, double seconds, string why)
    {
        var (records, answer) = await AskAsync(new("r1", Truth.AddSeconds(from), seconds));

        Assert.Empty(records);
        Assert.Contains(why, answer.Note);
    }

    [Fact]
    public async Task A_request_that_is_served_again_after_a_crash_doubles_no_record()
    {
        await using (var offline = await TestOffice.StartAsync(_state.Path, _machine))
        {
            offline.Stream(Ecg[..10_000]);
        }

        _machine.Pass(TimeSpan.FromHours(1));

        var (first, again) = (await AskAsync(new("r1", Truth, 20)), await AskAsync(new("r1", Truth, 20)));

        Assert.Equal((1, 0, 1), (first.Records.Count, again.Records.Count, again.Answer.Records));
    }

    private static byte[] Encode(Montage montage, Frame[] frames)
    {
        using var bytes = new MemoryStream();
        RingCodec.Encode(montage, frames, bytes);
        return bytes.ToArray();
    }

    private static int[] Microvolts(IEnumerable<Frame> frames) =>
    [
        .. from frame in frames
           from channel in Enumerable.Range(0, Frame.Channels)
           select float.IsNaN(frame[channel]) ? int.MinValue : (int)MathF.Round(frame[channel]),
    ];

    private static RingBlock Block(int minute) =>
        new("stream", minute * RingRecorder.BlockFrames, RingRecorder.BlockFrames, Truth.AddMinutes(minute), null);

    private RingStore Ring() => new(
        _state[RingStore.FolderName],
        () => _diskBytes - new DirectoryInfo(_state.Path).GetFiles("*", SearchOption.AllDirectories)
            .Sum(one => one.Length));

    private async Task<(List<FlaggedRecord> Records, StretchAnswer Answer)> AskAsync(StretchRequest request)
    {
        await using var clinic = await MockClinic.StartAsync();
        var answered = false;
        clinic.Now = () => _machine.TrueNow;
        clinic.OnStatus = (status, reply) =>
            (answered |= status.Answers.Count > 0) ? reply : reply with { Requests = [request] };
        await using var run = await TestOffice.StartAsync(_state.Path, _machine, clinic, TestOffice.Talkative);
        await Listener.Until(
            () => clinic.Statuses.Any(status => status.Answers.Count > 0) && run.Store.Outbox.Count() == 0);
        return (
            [.. clinic.Uploads.Select(upload => FlaggedRecordCodec.Decode(upload.Body))],
            clinic.Statuses.SelectMany(status => status.Answers).First());
    }
}
