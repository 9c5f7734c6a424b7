using System.Buffers;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Analysis;

/// <summary>
/// Filters a stream, finds its beats and cuts it into windows. It sees no further than the frames that it was given,
/// and how those are cut into blocks makes no difference.
/// </summary>
public sealed class WindowCutter
{
    /// <summary>
    /// A window is given out this long after its end, when the drift filter and the beats have caught up.
    /// </summary>
    public const int LagFrames = 3 * SampleClock.RateHz;

    // A remainder shorter than this holds no whole beat that the window before it did not.
    private const int ShortestTailFrames = SampleClock.RateHz / 2;
    private const int HistoryFrames = EcgWindow.StandardFrames + LagFrames;

    private readonly Montage _montage;
    private readonly Patient _patient;
    private readonly Action<EcgWindow> _onWindow;
    private readonly BeatFinder _beatFinder;
    private readonly RhythmWatch? _watch;
    private readonly DiagnosticFilter _filter = new(SampleClock.RateHz, HistoryFrames);
    private readonly FrameHistory _raw = new(HistoryFrames);
    private readonly Frame[] _block = new Frame[BeatFinder.StepFrames];
    private readonly List<Beat> _beats = [];
    private readonly List<(long Start, long End, Electrodes Off)> _looseSpans = [];
    private long _windowEnd = EcgWindow.StandardFrames;

    public WindowCutter(Montage montage, Patient patient, Action<EcgWindow> onWindow)
        : this(montage, patient, onWindow, onBeat: null)
    {
    }

    /// <param name="watch">Is given every frame and beat, and is completed with the stream.</param>
    internal WindowCutter(
        Montage montage,
        Patient patient,
        Action<EcgWindow> onWindow,
        Action<Beat>? onBeat = null,
        string detector = QrsDetectors.Default,
        RhythmWatch? watch = null)
    {
        (_montage, _patient, _onWindow, _watch) = (montage, patient, onWindow, watch);
        _beatFinder = watch is null
            ? new BeatFinder(montage, _beats.Add + onBeat, detector)
            : new BeatFinder(montage, _beats.Add + onBeat + watch.Add, detector) { OnPeak = watch.AddPeak };
    }

    /// <summary>How many frames were pushed. In a callback, the moment of the decision.</summary>
    public long Position => _raw.Count;

    /// <summary>Runs a whole source, at any rate, through a new stream.</summary>
    public static void Run(IFrameSource source, Patient patient, Action<EcgWindow> onWindow) =>
        Run(source, patient, onWindow, QrsDetectors.Default);

    internal static void Run(IFrameSource source, Patient patient, Action<EcgWindow> onWindow, string detector)
    {
        var stream = new WindowCutter(source.Montage, patient, onWindow, detector: detector);
        source.AtRate(SampleClock.RateHz).Feed(block => stream.Push(block));
        stream.Complete();
    }

    /// <summary>Takes the next frames. Lost samples must be pushed too, as <see cref="Frame.Missing"/>.</summary>
    /// <param name="off">The electrodes that were off during these frames. What depends on them counts as
    /// missing.</param>
    public void Push(ReadOnlySpan<Frame> frames, Electrodes off = Electrodes.None)
    {
        NoteLoose(frames.Length, off);
        var spoiled = off.SpoiledChannels();
        var unfitted = ChannelSet.All - _montage.Fitted;
        while (!frames.IsEmpty)
        {
            // Blocks end where beats are told and windows are due, so the watch sees both at the same frames always.
            var count = Math.Min(frames.Length, _block.Length - (int)(Position % _block.Length));
            var block = frames[..count];
            if (!(spoiled | unfitted).IsEmpty)
            {
                for (var i = 0; i < count; i++)
                {
                    _block[i] = block[i].With(spoiled, Frame.Missing).With(unfitted, default);
                }

                block = _block.AsSpan(0, count);
            }

            _raw.Add(block);
            _filter.Process(block);
            _watch?.Push(block);
            _beatFinder.Push(block);
            frames = frames[count..];
            if (Position == _windowEnd + LagFrames)
            {
                GiveOut(_windowEnd);
            }
        }
    }

    /// <summary>
    /// Ends the stream. A remainder is judged as the last 10 s, overlapping the window before it, and a stream
    /// shorter than 10 s as one short window.
    /// </summary>
    public void Complete()
    {
        _filter.Complete();
        _beatFinder.Complete();
        _watch?.Complete();
        if (Position >= _windowEnd)
        {
            GiveOut(_windowEnd);
        }

        var judged = _windowEnd - EcgWindow.StandardFrames;
        if (judged == 0 || Position - judged >= ShortestTailFrames)
        {
            GiveOut(Position);
        }
    }

    private void NoteLoose(int frames, Electrodes off)
    {
        if (off == Electrodes.None || frames == 0)
        {
            return;
        }

        if (_looseSpans is [.., var last] && last.End == Position && last.Off == off)
        {
            _looseSpans[^1] = last with { End = Position + frames };
        }
        else
        {
            _looseSpans.Add((Position, Position + frames, off));
        }
    }

    private void GiveOut(long end)
    {
        var start = Math.Max(0, end - EcgWindow.StandardFrames);
        var length = (int)(end - start);
        using var raw = MemoryPool<Frame>.Shared.Rent(length);
        using var filtered = MemoryPool<Frame>.Shared.Rent(length);
        _raw.CopyTo(start, raw.Memory.Span[..length]);
        _filter.Output.CopyTo(start, filtered.Memory.Span[..length]);
        _beats.RemoveAll(beat => beat.Sample < start);
        _looseSpans.RemoveAll(span => span.End <= start);
        _windowEnd += EcgWindow.StandardFrames;
        _onWindow(new EcgWindow
        {
            StartSample = start,
            Raw = raw.Memory[..length],
            Filtered = filtered.Memory[..length],
            Beats = _beats.FindAll(beat => beat.Sample < end),
            Montage = _montage,
            ElectrodesOff =
                _looseSpans.Where(span => span.Start < end).Aggregate(Electrodes.None, (all, span) => all | span.Off),
            Patient = _patient,
        });
    }
}
