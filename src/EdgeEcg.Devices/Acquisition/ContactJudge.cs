using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// Names loose electrodes from the signal alone, at 500 Hz, where no current may sense them. What it names is blanked,
/// and a stopped heart is flat too, so a flat or humming channel counts only while other channels show a heart.
/// </summary>
internal sealed class ContactJudge(ChannelSet fitted)
{
    // 100 ms hold whole cycles of both 50 and 60 Hz.
    private const int BlockFrames = Timeline.OutputRateHz / 10;

    // 3 s hold a beat at any rate that sustains life.
    private const int WindowBlocks = 30;
    private const int RailedBlocks = 5;
    private const int PersistenceBlocks = 10;

    // Peak to peak. Skin and muscle give more than this; an amplifier with its inputs shorted gives about half.
    private const float FlatUv = 8;

    // The RMS of a block, less its mains. A QRS of 0.3 mV gives this much.
    private const float LivelyUv = 60;
    private const int FewestWitnesses = 4;

    // An open input hums far more than the others, even those that get a third of it through Wilson's terminal.
    private const float HeavyHumUv = 300;
    private const float HumOverWitnesses = 2;

    // What is left of pure mains: noise, and 1.3 % for each 0.1 Hz that the grid is off.
    private const float PureRestUv = 20;
    private const float PureRestShare = 0.02f;

    private static readonly (float Sin, float Cos)[] Mains50 = Wave(50), Mains60 = Wave(60);

    private readonly Block[] _window = new Block[WindowBlocks];
    private readonly int[] _railedBlocks = new int[Frame.Channels];
    private readonly int[] _suspectBlocks = new int[Frame.Channels];
    private Sums _sums;
    private long _blocks;
    private ChannelSet _railed;
    private ChannelSet _dead;
    private Electrodes _off;

    /// <summary>Takes the next frame, and gives the electrodes that are off.</summary>
    public Electrodes Judge(in Frame frame)
    {
        var missing = frame.MissingChannels;
        if (!missing.Contains(_railed))
        {
            _railed &= missing;
            _off = Name(_railed | _dead);
        }

        _sums.Add(frame);
        if (_sums.Frames == BlockFrames)
        {
            EndBlock();
        }

        return _off;
    }

    /// <summary>Passes over a frame that was lost, which says nothing of contact.</summary>
    public void Skip() => _sums = default;

    /// <summary>The fewest electrodes that explain these channels.</summary>
    private static Electrodes Name(ChannelSet bad) =>
        bad.Contains(ChannelSet.Limbs) ? Electrodes.RA
        : (Electrodes)((bad & ChannelSet.Limbs) is { IsEmpty: false } limb ? limb : bad).Bits;

    private static (float Sin, float Cos)[] Wave(int hertz) =>
        [.. Enumerable.Range(0, BlockFrames).Select(n => float.SinCosPi(2f * hertz * n / Timeline.OutputRateHz))];

    private static ChannelSet Where(Eight mask) => new((byte)mask.ExtractMostSignificantBits());

    private static ChannelSet Lasting(ChannelSet now, int[] blocks, int least)
    {
        var lasting = ChannelSet.None;
        for (var channel = 0; channel < blocks.Length; channel++)
        {
            blocks[channel] = now.Contains(channel) ? Math.Min(blocks[channel] + 1, least) : 0;
            lasting |= blocks[channel] == least ? ChannelSet.Of(channel) : ChannelSet.None;
        }

        return lasting;
    }

    private void EndBlock()
    {
        _window[_blocks++ % WindowBlocks] = _sums.ToBlock();
        _railed = Lasting(fitted - _sums.Present, _railedBlocks, RailedBlocks);
        _dead = Lasting(_blocks < WindowBlocks ? ChannelSet.None : Suspects(), _suspectBlocks, PersistenceBlocks);
        _off = Name(_railed | _dead);
        _sums = default;
    }

    // A channel that clipped in the window is NaN here, and so neither a suspect nor a witness.
    private ChannelSet Suspects()
    {
        var (low, high, leastHum, rest) = _window[0];
        var mostHum = leastHum;
        foreach (var block in _window)
        {
            (low, high) = (Vector256.Min(low, block.Low), Vector256.Max(high, block.High));
            (leastHum, mostHum) = (Vector256.Min(leastHum, block.Hum), Vector256.Max(mostHum, block.Hum));
            rest = Vector256.Max(rest, block.Rest);
        }

        var flat = Where(Vector256.LessThan(high - low, Vector256.Create(FlatUv)));
        var humming = Where(Vector256.GreaterThan(leastHum, Vector256.Create(HeavyHumUv))
            & Vector256.LessThan(rest, Vector256.Create(PureRestUv) + (mostHum * PureRestShare)));
        var witnesses = (fitted & Where(Vector256.GreaterThan(rest, Vector256.Create(LivelyUv)))) - humming;
        if (!witnesses.Contains(ChannelSet.Limbs) && witnesses.Count < FewestWitnesses)
        {
            return ChannelSet.None;
        }

        // Hum that the others share is the room's, and waves as large as theirs under it are the heart's.
        foreach (var witness in witnesses)
        {
            humming &= Where(Vector256.GreaterThan(leastHum, Vector256.Create(leastHum[witness] * HumOverWitnesses))
                & Vector256.LessThan(rest, Vector256.Create(rest[witness] / 2)));
        }

        return fitted & (flat | humming);
    }

    /// <param name="Hum">The amplitude of the mains.</param>
    /// <param name="Rest">The RMS of all else, about the block's mean.</param>
    private readonly record struct Block(Eight Low, Eight High, Eight Hum, Eight Rest);

    private struct Sums
    {
        private Eight _first, _low, _high, _sum, _squares, _sin50, _cos50, _sin60, _cos60;

        public int Frames { get; private set; }

        public ChannelSet Present { get; private set; }

        public void Add(in Frame frame)
        {
            var value = frame.Microvolts;
            if (Frames == 0)
            {
                _first = _low = _high = value;
            }

            (_low, _high) = (Vector256.Min(_low, value), Vector256.Max(_high, value));
            Present |= ChannelSet.All - frame.MissingChannels;

            // An electrode's offset would swamp the sums' precision.
            value -= _first;
            (_sum, _squares) = (_sum + value, _squares + (value * value));
            (_sin50, _cos50) = (_sin50 + (value * Mains50[Frames].Sin), _cos50 + (value * Mains50[Frames].Cos));
            (_sin60, _cos60) = (_sin60 + (value * Mains60[Frames].Sin), _cos60 + (value * Mains60[Frames].Cos));
            Frames++;
        }

        public readonly Block ToBlock()
        {
            var mean = _sum / BlockFrames;
            var humPower = ((_sin50 * _sin50) + (_cos50 * _cos50) + (_sin60 * _sin60) + (_cos60 * _cos60))
                * (2f / BlockFrames / BlockFrames);
            var restPower = Vector256.Max((_squares / BlockFrames) - (mean * mean) - humPower, Eight.Zero);
            return new Block(_low, _high, Vector256.Sqrt(humPower * 2), Vector256.Sqrt(restPower));
        }
    }
}
