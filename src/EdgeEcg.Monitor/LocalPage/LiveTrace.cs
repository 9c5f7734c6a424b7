using EdgeEcg.Analysis;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>
/// The last seconds of the ECG, filtered as on a bedside monitor: without the 2 s delay of the diagnostic filter, and
/// so not fit for judging the ST segment.
/// </summary>
internal sealed class LiveTrace
{
    public const int RateHz = SampleClock.RateHz / Thinning;

    private const int Thinning = 2;
    private const int HeldFrames = 8 * RateHz;
    private const double LowestHz = 0.5;
    private const double HighestHz = 40;

    // Far longer than any front end's block, and short enough that a wearer is not left looking at a frozen trace.
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(4);

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly Lead[] _leads;
    private readonly FrameHistory _frames = new(HeldFrames);
    private readonly GapBridge _bridge = new(SampleClock.RateHz);
    private readonly MainsCanceller _mains = new(SampleClock.RateHz);
    private readonly IirFilter _band = new(
    [
        .. FilterDesign.HighPass(2, LowestHz, SampleClock.RateHz),
        .. FilterDesign.LowPass(2, HighestHz, SampleClock.RateHz),
    ]);

    private Electrodes _off;
    private long? _lastSignal;

    public LiveTrace(Switchboard board)
    {
        _board = board;
        _leads = [.. Leads.All.Where(board.Montage.Has)];
        board.FramesCame += Add;
    }

    /// <param name="from">Where the page's last piece ended.</param>
    /// <param name="wanted">A lead's name. Without one it is II, or another while II is spoiled.</param>
    public TraceView Read(long? from, string? wanted)
    {
        lock (_lock)
        {
            var montage = _board.Montage;
            var (name, microvolts) = Choose(wanted, montage.Fitted - _off.SpoiledChannels());
            var start = from >= _frames.First && from <= _frames.Count ? from.Value : _frames.First;
            var samples = new int?[_frames.Count - start];
            for (var i = 0; i < samples.Length; i++)
            {
                samples[i] = microvolts(_frames[start + i]) is var value && float.IsFinite(value) ? (int)value : null;
            }

            var fitted = (Electrodes)montage.Fitted.Bits | Electrodes.RA;
            return new TraceView(
                _lastSignal is { } last && _board.Time.GetElapsedTime(last) < Silence,
                Advice.Names(fitted),
                Advice.Names(_off & fitted),
                [.. _leads.Select(Leads.Name)],
                name,
                RateHz,
                start,
                samples);
        }
    }

    private (string Name, Func<Frame, float> Microvolts) Choose(string? wanted, ChannelSet sound)
    {
        if (_leads.Length == 0)
        {
            var channel = Enumerable.Range(0, Frame.Channels).First(_board.Montage.Fitted.Contains);
            return (_board.Montage.NameOf(channel), frame => frame[channel]);
        }

        var lead = _leads.MaxBy(one => (one.Name() == wanted, sound.Contains(one.Sources()), one == Lead.II));
        return (lead.Name(), frame => frame[lead]);
    }

    private void Add(long start, ReadOnlySpan<Frame> frames, Electrodes off)
    {
        var spoiled = off.SpoiledChannels();
        lock (_lock)
        {
            // Lost samples keep the stream's time going, but are no sign of life.
            var anySignal = off != Electrodes.None;
            for (var i = 0; i < frames.Length; i++)
            {
                anySignal |= !frames[i].MissingChannels.Contains(_board.Montage.Fitted);
                var frame = frames[i].With(spoiled, Frame.Missing);
                var filtered = _band.Process(_mains.Process(_bridge.Process(frame)));
                if ((start + i) % Thinning == 0)
                {
                    _frames.Add(filtered.With(frame.MissingChannels, Frame.Missing));
                }
            }

            _off = off;
            _lastSignal = anySignal ? _board.Time.GetTimestamp() : _lastSignal;
        }
    }
}
