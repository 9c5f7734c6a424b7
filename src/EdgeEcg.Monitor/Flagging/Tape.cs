using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>The last two minutes of the stream as acquired, with its beats, from which records are cut.</summary>
internal sealed class Tape(Montage montage)
{
    /// <summary>The longest record.</summary>
    public const int LongestFrames = 120 * SampleClock.RateHz;

    /// <summary>How far the tape may run ahead of the analysis without losing what a flag could ask for.</summary>
    public const int MostAheadFrames = SampleClock.RateHz;

    private readonly FrameHistory _frames = new(LongestFrames + WindowCutter.LagFrames + MostAheadFrames);
    private readonly Queue<Beat> _beats = [];
    private (Stretch Stretch, RecordWaveform Waveform, RecordBeat[] Beats)? _bookmark;

    /// <summary>What hangs on a loose electrode is no ECG, and is kept as missing, as the analysis takes it.</summary>
    public void Add(ReadOnlySpan<Frame> frames, Electrodes off)
    {
        var spoiled = off.SpoiledChannels();
        if (spoiled.IsEmpty)
        {
            _frames.Add(frames);
            return;
        }

        foreach (var frame in frames)
        {
            _frames.Add(frame.With(spoiled, Frame.Missing));
        }
    }

    public void Add(Beat beat)
    {
        _beats.Enqueue(beat);
        while (_beats.TryPeek(out var oldest) && oldest.Sample < _frames.First)
        {
            _beats.Dequeue();
        }
    }

    /// <summary>Keeps one stretch for <see cref="Cut"/>, however far the stream goes on.</summary>
    public void Bookmark(Stretch stretch)
    {
        var (waveform, beats) = Cut(stretch);
        _bookmark = (stretch, waveform, beats);
    }

    public (RecordWaveform Waveform, RecordBeat[] Beats) Cut(Stretch stretch)
    {
        if (_bookmark is { } kept && kept.Stretch == stretch)
        {
            return (kept.Waveform, kept.Beats);
        }

        var frames = new Frame[stretch.Length];
        _frames.CopyTo(stretch.Start, frames);
        var beats = _beats.Where(beat => beat.Sample >= stretch.Start && beat.Sample < stretch.End)
            .Select(beat => new RecordBeat((int)(beat.Sample - stretch.Start), beat.Symbol));
        return (new RecordWaveform(SampleClock.RateHz, montage, frames), [.. beats]);
    }
}
