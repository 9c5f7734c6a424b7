using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Inference;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests;

/// <summary>A synthetic patient under the home profile, with the default model.</summary>
internal sealed class Worn
{
    private static readonly Assessor Engine = new(new() { Classifier = ModelPacks.TryOpen("edge", Assert.Fail) });

    private readonly Pipeline _pipeline;

    public Worn(MonitorSettings? settings = null)
    {
        Board = new Switchboard(settings ?? new(), Montage.TwelveLead, TimeProvider.System, Warnings.Add)
        {
            Assess = Engine.Assess,
            TimeAt = frames => Began.AddSeconds(SampleClock.Seconds(frames)),
        };
        Board.RecordMade += record => Records.Add(FlaggedRecordCodec.Decode(FlaggedRecordCodec.Encode(record)));
        Board.EpisodeEnded += Episodes.Add;
        Board.DayEnded += Days.Add;
        _pipeline = new Pipeline(Board, _ => { }, _ => { });
    }

    public static DateTimeOffset Began { get; } = new(2026, 3, 1, 8, 0, 0, TimeSpan.Zero);

    public Switchboard Board { get; }

    public List<string> Warnings { get; } = [];

    public List<FlaggedRecord> Records { get; } = [];

    public List<EpisodeAccount> Episodes { get; } = [];

    public List<DailySummary> Days { get; } = [];

    /// <summary>The kinds that were sent, with "!" after an urgent one.</summary>
    public string Sent =>
        string.Join(' ', Records.Select(one => one.Kind + (one.Urgency == Urgency.Urgent ? "!" : "")));

    public static Worn Through(params HeartSegment[] script) => new Worn().Play(script).End();

    public Worn Play(params HeartSegment[] script) => Play(Electrodes.None, script);

    public Worn Play(Electrodes off, params HeartSegment[] script) => Push(Hearts.Frames(script), off);

    public Worn Push(ReadOnlySpan<Frame> frames, Electrodes off = Electrodes.None)
    {
        _pipeline.Push(frames, off);
        return this;
    }

    public Worn End()
    {
        _pipeline.Complete();
        Assert.Empty(Board.Condition.Faults);
        return this;
    }
}
