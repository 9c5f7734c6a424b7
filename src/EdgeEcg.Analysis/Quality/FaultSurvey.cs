using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>
/// Finds each channel's technical faults, and for how long they spoil it. Sizes are in µV, and times in
/// <see cref="SignalBlocks"/>. docs/quality.md says how the limits were chosen.
/// </summary>
internal sealed class FaultSurvey
{
    // Two neighbouring blocks that miss fewer frames cannot hide a QRS between them.
    private const int BlindFrames = 10;

    // Skin and muscle give more than this in any second; an amplifier with its inputs shorted gives about 4 µV.
    private const float FlatMicrovolts = 8;
    private const float FlatBesideMainsMicrovolts = 1.5f;

    // A rail is an extreme, well away from the usual level, at which the trace piles up. A rounded peak spends
    // 2.4 times as long in its top band as in the next; the bands are wide enough for a resampled rail's ripple.
    private const float NearestRailMicrovolts = 400;
    private const float RailBandShare = 0.06f;
    private const float PileUp = 6;
    private const int ClippedFrames = 50;
    private const int ClippedPeaks = 4;
    private const float StuckMicrovolts = 0.5f;

    private const float MainsMicrovolts = 50;
    private const float HeavyMainsMicrovolts = 300;
    private const float SurgeOverUsual = 4;
    private const float DriftMicrovolts = 1500;
    private const float MuscleMicrovolts = 50;
    private const float HeavyMuscleMicrovolts = 200;
    private const int MuscleBlocks = 2 * SignalBlocks.PerSecond;

    // Motion: a baseline that moves this far in a second, a swing well past the lead's own beats, or past any beat.
    private const float LurchMicrovolts = 2500;
    private const float SwingMicrovolts = 2000;
    private const float SwingOverBeats = 2;
    private const float ImpossibleMicrovolts = 10_000;
    private const int SwingBlocks = 3;
    private const int RecoveryBlocks = 4;

    private readonly SignalBlocks _blocks;
    private readonly ChannelSet[] _spoiled;
    private readonly Eight[] _baseline;

    public FaultSurvey(CoarseTrace trace, ReadOnlySpan<Frame> raw, Waveform[] waveforms)
    {
        _blocks = new SignalBlocks(trace, raw);
        _spoiled = new ChannelSet[_blocks.Count];
        _baseline = Each(block => Lanes.Quantile(Around(_blocks.Level, block, 4), 0.5f));
        var blind = Each(block => Lanes.Above(_blocks.Missing[block], BlindFrames - 1));
        Spoil(LeadFaults.Missing, blind);
        var stuck = FindClipping(trace, raw, blind);
        FindFlat(Each(block => blind[block] | stuck[block]));
        BlindBlocks = Lanes.Count(_spoiled);
        FindMotion(waveforms);
        FindMuscle();
        FindMains();
        Note(LeadFaults.Drift, Lanes.Above(Lanes.Range(_baseline), DriftMicrovolts)
            - With(LeadFaults.Motion | LeadFaults.Clipped | LeadFaults.Flat));
        SpoiledBlocks = Lanes.Count(_spoiled);
    }

    public LeadFaults[] Faults { get; } = new LeadFaults[Frame.Channels];

    public int Blocks => _blocks.Count;

    /// <summary>For how long each channel was missing, flat or at a rail.</summary>
    public Eight BlindBlocks { get; }

    /// <summary>For how long each channel was blind, or swamped by motion or muscle.</summary>
    public Eight SpoiledBlocks { get; }

    /// <summary>The channels that hum as an open input does.</summary>
    public ChannelSet HeavyMains { get; private set; }

    /// <summary>Those that do so for only a part of the time, as when an electrode lifts.</summary>
    public ChannelSet MainsSurge { get; private set; }

    /// <summary>The channels that swung further than any heart can drive them.</summary>
    public ChannelSet LostContact { get; private set; }

    /// <summary>The spoiled channels of each block.</summary>
    public ReadOnlySpan<ChannelSet> Spoiled => _spoiled;

    public ChannelSet With(LeadFaults any)
    {
        var channels = ChannelSet.None;
        for (var channel = 0; channel < Faults.Length; channel++)
        {
            channels |= (Faults[channel] & any) != 0 ? ChannelSet.Of(channel) : ChannelSet.None;
        }

        return channels;
    }

    public void Note(LeadFaults fault, ChannelSet channels)
    {
        foreach (var channel in channels)
        {
            Faults[channel] |= fault;
        }
    }

    private static ReadOnlySpan<T> Around<T>(T[] values, int block, int reach) =>
        values.AsSpan(Math.Max(0, block - reach)..Math.Min(values.Length, block + reach + 1));

    private static Eight Range(Eight[] lows, Eight[] highs, int first, int blocks) =>
        Lanes.Extremes(highs.AsSpan(first, blocks)).High - Lanes.Extremes(lows.AsSpan(first, blocks)).Low;

    private static ChannelSet InAny(ReadOnlySpan<ChannelSet> sets)
    {
        var any = ChannelSet.None;
        foreach (var set in sets)
        {
            any |= set;
        }

        return any;
    }

    /// <summary>The channels that run into a level again and again, and pile up within one band of it.</summary>
    private static ChannelSet PilesUpAt(ReadOnlySpan<Eight> fine, ReadOnlySpan<Frame> raw, Eight level, Eight band)
    {
        var (top, both, visits, away) = (Eight.Zero, Eight.Zero, Eight.Zero, Eight.One);
        var (twoBands, farOff) = (band + band, band * 4);
        raw = raw[..fine.Length];
        for (var i = 0; i < fine.Length; i++)
        {
            // A missing sample makes the distance NaN, which is near nothing.
            var distance = Vector256.Abs(fine[i] - level) + (raw[i].Microvolts * 0);
            var there = Lanes.OneIfBelow(distance, band);
            top += there;
            both += Lanes.OneIfBelow(distance, twoBands);
            visits += there & away;
            away = Vector256.AndNot(away, there) | Lanes.OneIfBelow(farOff, distance);
        }

        return Lanes.Above(top, ClippedFrames) & Lanes.Above(top - ((both - top) * PileUp), 0)
            & Lanes.Above(visits, ClippedPeaks - 1);
    }

    private T[] Each<T>(Func<int, T> of)
    {
        var values = new T[_blocks.Count];
        for (var block = 0; block < values.Length; block++)
        {
            values[block] = of(block);
        }

        return values;
    }

    private void Spoil(LeadFaults fault, ChannelSet[] blocks)
    {
        Note(fault, InAny(blocks));
        for (var block = 0; block < blocks.Length; block++)
        {
            _spoiled[block] |= blocks[block];
        }
    }

    /// <summary>Notes cut-off peaks, and returns the blocks that lie wholly at a rail.</summary>
    private ChannelSet[] FindClipping(CoarseTrace trace, ReadOnlySpan<Frame> raw, ChannelSet[] blind)
    {
        var (low, high) = (Lanes.Extremes(_blocks.Low).Low, Lanes.Extremes(_blocks.High).High);
        Span<Eight> levels = stackalloc Eight[_blocks.Count];
        _blocks.Level.CopyTo(levels);
        Lanes.SortColumns(levels, levels.Length);
        var usual = levels[levels.Length / 2];
        var stuck = new ChannelSet[_blocks.Count];
        foreach (var rail in (ReadOnlySpan<Eight>)[low, high])
        {
            var reach = Vector256.Abs(rail - usual);
            var far = Lanes.Above(reach, NearestRailMicrovolts);
            Note(LeadFaults.Clipped, far & PilesUpAt(trace.Fine, raw, rail, reach * RailBandShare));
            for (var block = 0; block < stuck.Length; block++)
            {
                // A sudden step to the rail rings when it is resampled, so the extreme may lie well beyond it.
                var near = Lanes.Below(Vector256.Abs(_blocks.Low[block] - rail) - (reach / 5), 0);
                var still = Lanes.Below(_blocks.High[block] - _blocks.Low[block], StuckMicrovolts);
                stuck[block] |= (far & near & still) - blind[block];
            }
        }

        // A coarsely rounded trace can stand still for one block by chance.
        var lasting = Lanes.Above(Lanes.Count(stuck), 1);
        Spoil(LeadFaults.Clipped, Each(block => stuck[block] & lasting));
        return stuck;
    }

    private void FindFlat(ChannelSet[] explained)
    {
        const int Second = SignalBlocks.PerSecond;
        var flat = new ChannelSet[_blocks.Count];
        for (var first = 0; first + Second <= flat.Length; first++)
        {
            var range = Range(_blocks.Low, _blocks.High, first, Second);
            var smooth = Range(_blocks.SmoothLow, _blocks.SmoothHigh, first, Second);
            var still = Lanes.Below(range, FlatMicrovolts) | Lanes.Below(smooth, FlatBesideMainsMicrovolts);
            for (var block = first; block < first + Second && !still.IsEmpty; block++)
            {
                flat[block] |= still - InAny(Around(explained, block, 1));
            }
        }

        Spoil(LeadFaults.Flat, flat);
    }

    private void FindMotion(Waveform[] waveforms)
    {
        var swing = Each(block =>
            Vector256.Max(_blocks.SmoothHigh[block] - _baseline[block], _baseline[block] - _blocks.SmoothLow[block]));
        Eight[] tallest = [.. swing.Chunk(2 * SignalBlocks.PerSecond).Select(part => Lanes.Extremes(part).High)];
        var limit = Vector256.Max(Lanes.Quantile(tallest, 0.5f) * SwingOverBeats, Vector256.Create(SwingMicrovolts));
        var wide = Each(block => Lanes.Where(Vector256.GreaterThan(swing[block], limit)));
        foreach (var waveform in waveforms)
        {
            const int Length = Waveform.Samples / SignalBlocks.Samples;
            foreach (ref var block in wide.AsSpan(waveform.Start / SignalBlocks.Samples, Length))
            {
                block -= waveform.TallWavesAreBeats;
            }
        }

        // One tall ectopic beat swings as wide, but not for as long.
        var lasting = Lanes.Above(Lanes.Count(wide), SwingBlocks - 1);
        var impossible = Each(block => Lanes.Above(swing[block], ImpossibleMicrovolts));
        LostContact = InAny(impossible);
        var jolts = Each(block => (wide[block] & lasting) | impossible[block]);
        Spoil(LeadFaults.Motion, Each(block => InAny(Around(jolts, block, RecoveryBlocks))
            | Lanes.Above(Lanes.Range(Around(_baseline, block, SignalBlocks.PerSecond / 2)), LurchMicrovolts)));
    }

    private void FindMains()
    {
        // Broad noise and a tall QRS have a share at the mains frequencies too.
        var (mains, muscle) = (_blocks.Mains, _blocks.Muscle);
        var hum = Each(block => mains[block] & Vector256.GreaterThan(mains[block], muscle[block]));
        var loudest = Lanes.Extremes(Each(block => Lanes.Extremes(Around(hum, block, 3)).Low)).High;
        HeavyMains = Lanes.Above(loudest, HeavyMainsMicrovolts);
        MainsSurge = HeavyMains.IsEmpty
            ? HeavyMains
            : HeavyMains & Lanes.Above(loudest - (Lanes.Quantile(mains, 0.1f) * SurgeOverUsual), 0);
        Note(LeadFaults.Mains, HeavyMains | Lanes.QuantileAbove(hum, 0.5f, MainsMicrovolts));
    }

    private void FindMuscle()
    {
        // A QRS or a pacing spike is rough too, but not for three blocks in a row.
        var lasting = Each(block => Lanes.Extremes(Around(_blocks.Muscle, block, 1)).Low);
        var level = Each(block => Lanes.Extremes(Around(lasting, block, 1)).High);
        var noisy = Each(block => Lanes.Above(level[block], MuscleMicrovolts));
        Note(LeadFaults.Muscle, Lanes.Above(Lanes.Count(noisy), MuscleBlocks - 1));
        Spoil(LeadFaults.Muscle, Each(block => Lanes.Above(level[block], HeavyMuscleMicrovolts)));
    }
}
