using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

/// <summary>Follows whether the electrodes give good leads, and whether they were moved.</summary>
/// <param name="judgesContact">True when no current senses each electrode.</param>
internal sealed class LeadWatch(Montage montage, bool judgesContact)
{
    // A tug on the cable is shorter than a move from one person to the next.
    private const int MovedFrames = SampleClock.RateHz;
    private const int SensingElectrodes = Frame.Channels + 1;

    private readonly Electrodes _fitted = (Electrodes)montage.Fitted.Bits | Electrodes.RA;
    private readonly long[] _offFrames = new long[SensingElectrodes];
    private Electrodes _moved;
    private long _markedAt;
    private long _lastOffAt;
    private JudgedWindow? _window;

    public long Position { get; private set; }

    /// <summary>Whether every electrode has been off since <see cref="Mark"/>, together or one at a time.</summary>
    public bool Moved => _moved.HasFlag(_fitted);

    public bool IsGood => Current is { } quality && Advice.IsFit(quality, montage);

    /// <summary>Whether the last window would be urgent, so that nobody waits for better leads.</summary>
    public bool LooksUrgent { get; private set; }

    public IReadOnlyList<Advice> Remedies =>
        Current is { } quality && !IsGood ? Advice.For(quality, montage, Electrodes.None, unfit: true) : [];

    // A window from before an electrode was put on says nothing of the leads now.
    private QualityReport? Current => _window?.Stretch.Start >= _lastOffAt ? _window.Assessment.Quality : null;

    /// <summary>It is known who wears the electrodes now.</summary>
    public void Mark()
    {
        (_moved, _markedAt) = (Electrodes.None, Position);
        Array.Clear(_offFrames);
    }

    public void Observe(long start, int frames, Electrodes off)
    {
        Position = start + frames;
        _lastOffAt = (off & _fitted) == 0 ? _lastOffAt : Position;
        for (var bit = 0; bit < SensingElectrodes; bit++)
        {
            var electrode = (Electrodes)(1 << bit);
            _offFrames[bit] = (off & electrode) == 0 ? 0 : _offFrames[bit] + frames;
            _moved |= _offFrames[bit] >= MovedFrames ? electrode : Electrodes.None;
        }
    }

    public void Observe(JudgedWindow window)
    {
        _window = window;
        LooksUrgent = Concerns.Of(window) is [{ Urgency: Urgency.Urgent }, ..];

        // Without lead-off detection, electrodes on nobody show as channels that are all flat or at a rail.
        var quality = window.Assessment.Quality;
        var onNobody = LeadFaults.Flat | LeadFaults.Clipped | (judgesContact ? LeadFaults.Off : LeadFaults.None);
        if (window.Stretch.Start >= _markedAt && !quality.Readable
            && Advice.With(quality, onNobody).Contains(montage.Fitted))
        {
            _moved = _fitted;
        }
    }
}
