using System.Security.Cryptography;
using System.Text;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Timekeeping;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>Cuts the stretch that a clinician asks for out of the ring, and has the engine judge each piece.</summary>
internal sealed class StretchMaker(
    RingStore ring, DeviceClock clock, MonitorSettings settings, Func<EcgWindow, Assessment> assess)
{
    public const string Kind = "request";

    // A minute fits the tape, and a poor link that cuts an upload then wastes little.
    private const int PieceFrames = 60 * SampleClock.RateHz;

    /// <summary>In order. The same request gives the same ids, so that doing it again doubles nothing.</summary>
    public IEnumerable<FlaggedRecord> Make(StretchRequest request)
    {
        // Less than a window cannot be judged.
        var seconds = Math.Max(request.Seconds, SampleClock.Seconds(EcgWindow.StandardFrames));
        var (start, end) = (request.Start, request.Start.AddSeconds(seconds));
        foreach (var run in Runs(start, end))
        {
            var from = Math.Max(run[0].Position, PositionAt(run[0], start));
            var to = Math.Min(run[^1].Position + run[^1].Frames, PositionAt(run[^1], end));

            // Even pieces, so that the last is long enough to judge. A second of jitter makes no piece of its own.
            var pieces = Math.Max(1, (to - from - SampleClock.RateHz + PieceFrames - 1) / PieceFrames);
            var length = Math.Min(to - from, pieces * PieceFrames);
            for (var i = 0; i < pieces; i++)
            {
                var piece = new Stretch(from + (length * i / pieces), from + (length * (i + 1) / pieces));
                if (piece.Length >= SampleClock.RateHz && Make(request, run, piece) is { } record)
                {
                    yield return record;
                }
            }
        }
    }

    private DateTimeOffset StartOf(RingBlock block) => clock.Correct(block.Start, block.Dating).At;

    private long PositionAt(RingBlock block, DateTimeOffset at) =>
        block.Position + (long)Math.Round((at - StartOf(block)).TotalSeconds * SampleClock.RateHz);

    /// <summary>The blocks of that time, in runs without a break.</summary>
    private List<List<RingBlock>> Runs(DateTimeOffset start, DateTimeOffset end)
    {
        var runs = new List<List<RingBlock>>();
        foreach (var block in ring.Blocks.Where(block => StartOf(block) < end && StartOf(block) + block.Length > start))
        {
            if (runs.Count == 0 || !block.Follows(runs[^1][^1]))
            {
                runs.Add([]);
            }

            runs[^1].Add(block);
        }

        return runs;
    }

    private FlaggedRecord? Make(StretchRequest request, List<RingBlock> run, Stretch piece)
    {
        var blocks = run.FindAll(block => block.Position < piece.End && block.Position + block.Frames > piece.Start);
        if (Gather(blocks, piece) is not var (montage, frames))
        {
            return null;
        }

        var first = blocks[0];
        var (start, unsure) = clock.Correct(first.Start, first.Dating);
        var name = Encoding.UTF8.GetBytes($"{request.Id} {first.Stream} {piece.Start}");
        return Judge(montage, frames, start) with
        {
            Id = Convert.ToHexStringLower(SHA256.HashData(name))[..32],
            RequestId = request.Id,
            RecordedAt = start.AddSeconds(SampleClock.Seconds(piece.Start - first.Position)),
            TimeUnsure = unsure,
            StartSeconds = SampleClock.Seconds(piece.Start),
            RaisedSeconds = SampleClock.Seconds(piece.End),
        };
    }

    /// <summary>A damaged block is a gap. Null when there is nothing else.</summary>
    private (Montage, Frame[])? Gather(List<RingBlock> blocks, Stretch piece)
    {
        Montage? montage = null;
        var frames = new Frame[piece.Length];
        Array.Fill(frames, Frame.Missing);
        foreach (var block in blocks)
        {
            if (ring.Read(block) is { } read)
            {
                var from = Math.Max(piece.Start, block.Position);
                var to = Math.Min(piece.End, block.Position + block.Frames);
                Array.Copy(read.Frames, from - block.Position, frames, from - piece.Start, to - from);
                montage = read.Montage;
            }
        }

        return montage is { } known ? (known, frames) : null;
    }

    // As `analyze` would judge the piece: by its most worrying window.
    private FlaggedRecord Judge(Montage montage, Frame[] frames, DateTimeOffset start)
    {
        var (tape, verdict) = (new Tape(montage), new RecordingVerdict());
        var cutter = new WindowCutter(
            montage, settings.Patient, window => verdict.Add(window, assess(window)), tape.Add, settings.Detector);
        tape.Add(frames, Electrodes.None);
        cutter.Push(frames);
        cutter.Complete();
        var judged = new Stretch(
            verdict.WorstStartSample, Math.Min(frames.Length, verdict.WorstStartSample + EcgWindow.StandardFrames));
        var flag = new Flag(
            Kind, Urgency.Routine, new(0, frames.Length), new(judged, [], verdict.Worst!), "A clinician asked for it.");
        return new RecordMaker(tape, settings, _ => start).Make(flag, frames.Length);
    }
}
