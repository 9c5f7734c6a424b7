using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The average beat as the delineators need it.</summary>
/// <param name="Anchors">Where each averaged beat's anchor lies in the window.</param>
/// <param name="RrBefore">The usual frames from the beat before; <paramref name="RrAfter"/>, to the next.</param>
/// <param name="Noise">Each channel's RMS error in the average, in µV.</param>
internal sealed record BeatTemplate(
    Frame[] Frames, int Anchor, int[] Anchors, int RrBefore, int RrAfter, Channels Noise)
{
    public Span<Channels> Trace => MemoryMarshal.Cast<Frame, Channels>(Frames.AsSpan());
}

/// <summary>
/// Averages aligned beats. At each instant and in each channel, the highest and lowest values are dropped.
/// </summary>
internal static class BeatAverager
{
    // Room for a PR of 500 ms and a QT of 800 ms.
    private const int LongestBefore = 600 / Ms;
    private const int LongestAfter = 800 / Ms;

    // How far a QRS reaches to either side of its peak. A neighbour's QRS is kept out of the average.
    private const int QrsReach = 70 / Ms;
    private const int LoneBeatRr = 1500 / Ms;

    // At each end.
    private const double DroppedShare = 0.2;

    // So many instants of all the beats are sorted at once, which fits the fastest cache.
    private const int SortedFrames = 32;

    public static BeatTemplate? Average(EcgWindow window, ChannelSet usable, BeatMatch[] matches)
    {
        var members = WithoutPremature(WithoutSwinging(Members(window, usable, matches), window, usable));
        if (members.Count == 0)
        {
            return null;
        }

        var before = Math.Min(LongestBefore, members.Select(member => member.Anchor - member.From).Median());
        var after = Math.Min(LongestAfter, members.Select(member => member.To - member.Anchor).Median());
        var signal = window.Filtered.Vectors();
        var frames = new Frame[before + after];
        var trace = MemoryMarshal.Cast<Frame, Channels>(frames.AsSpan());
        Span<int> counts = stackalloc int[trace.Length];
        PlainMean(signal, members, trace, before, counts);
        foreach (var member in members)
        {
            member.FitDrift(signal, trace, before);
        }

        var noise = TrimmedMean(signal, members, trace, before, counts);
        var mask = usable.Mask();
        for (var i = 0; i < trace.Length; i++)
        {
            trace[i] *= mask;
        }

        int Usual(Func<Member, int?> rr) => members.Select(rr).OfType<int>().DefaultIfEmpty(LoneBeatRr).Median();
        int[] anchors = [.. members.Select(member => member.Anchor)];
        return new BeatTemplate(frames, before, anchors, Usual(m => m.RrBefore), Usual(m => m.RrAfter), noise * mask);
    }

    private static List<Member> Members(EcgWindow window, ChannelSet usable, BeatMatch[] matches)
    {
        var members = new List<Member>();
        var raw = window.Raw.Span;
        int? Rr(int beat) => (int)(matches[beat].AnchorSample - matches[beat - 1].AnchorSample);
        for (var beat = 0; beat < matches.Length; beat++)
        {
            var anchor = (int)(matches[beat].AnchorSample - window.StartSample);
            var rrBefore = beat > 0 ? Rr(beat) : null;
            var rrAfter = beat + 1 < matches.Length ? Rr(beat + 1) : null;
            var first = Math.Max(0, anchor - Math.Min(LongestBefore, (rrBefore - QrsReach) ?? LongestBefore));
            var last = Math.Min(raw.Length, anchor + Math.Min(LongestAfter, (rrAfter - QrsReach) ?? LongestAfter));
            if (!matches[beat].IsAlike || anchor - first < QrsReach || last - anchor < QrsReach)
            {
                continue;
            }

            // A bridged gap is a level line, which would flatten the average.
            var (from, to) = (anchor, anchor);
            while (from > first && !IsGap(raw, from - 1, -1, usable))
            {
                from--;
            }

            while (to < last && !IsGap(raw, to, 1, usable))
            {
                to++;
            }

            if (anchor - from >= QrsReach && to - anchor >= QrsReach)
            {
                members.Add(new Member(anchor, from, to, rrBefore, rrAfter));
            }
        }

        return members;
    }

    /// <summary>
    /// A premature beat has another P wave, and the T wave before it lies where the others have theirs.
    /// </summary>
    private static List<Member> WithoutPremature(List<Member> members)
    {
        const int FewestKept = 4;
        var usualRr = members.Select(member => member.RrBefore).OfType<int>().DefaultIfEmpty().Quantile(0.6);
        var onTime = members.FindAll(member => !(member.RrBefore < BeatFamilies.PrematureShare * usualRr));
        return onTime.Count >= FewestKept ? onTime : members;
    }

    /// <summary>
    /// After a spike the baseline swings back for seconds. Too many beats share that slope for it to be trimmed away,
    /// and it would pass for an ST shift.
    /// </summary>
    private static List<Member> WithoutSwinging(List<Member> members, EcgWindow window, ChannelSet usable)
    {
        const int FewestKept = 3;
        const float SwingMicrovolts = 400;
        Channels Level(int anchor) =>
            window.Filtered.Vectors().Mean(anchor - QrsReach - (20 / Ms), anchor - QrsReach) * usable.Mask();
        var level = members.FindAll(member => Vector256.LessThanAll(
            Vector256.Abs(Level(member.Anchor + (member.RrAfter ?? -member.RrBefore ?? 0)) - Level(member.Anchor)),
            Vector256.Create(SwingMicrovolts)));
        return level.Count >= FewestKept ? level : members;
    }

    /// <summary>A sample or two that were lost do no harm.</summary>
    private static bool IsGap(ReadOnlySpan<Frame> raw, int at, int direction, ChannelSet usable) =>
        !(raw[at].MissingChannels & usable).IsEmpty
        && !(raw.At(at + (4 * direction)).MissingChannels & usable).IsEmpty;

    /// <summary>Also counts the beats at each instant.</summary>
    private static void PlainMean(
        ReadOnlySpan<Channels> signal, List<Member> members, Span<Channels> trace, int before, Span<int> counts)
    {
        foreach (var member in members)
        {
            var (first, end) = member.Within(-before, trace.Length - before);
            var own = signal[(member.Anchor + first)..(member.Anchor + end)];
            var sums = trace.Slice(before + first, own.Length);
            var counted = counts.Slice(before + first, own.Length);
            for (var i = 0; i < own.Length; i++)
            {
                sums[i] += own[i];
                counted[i]++;
            }
        }

        for (var i = 0; i < trace.Length; i++)
        {
            trace[i] /= counts[i];
        }
    }

    /// <summary>Fills the trace, and returns its standard error.</summary>
    private static Channels TrimmedMean(
        ReadOnlySpan<Channels> signal, List<Member> members, Span<Channels> trace, int before, ReadOnlySpan<int> counts)
    {
        using var memory = new RentedFrames(members.Count * SortedFrames);
        var table = memory.Vectors;
        var variance = Channels.Zero;
        for (var start = 0; start < trace.Length; start += SortedFrames)
        {
            for (var row = 0; row < members.Count; row++)
            {
                members[row].CopyLevelled(signal, start - before, table.Slice(row * SortedFrames, SortedFrames));
            }

            Lanes.SortColumns(table, members.Count);
            for (var i = start; i < Math.Min(trace.Length, start + SortedFrames); i++)
            {
                var skipped = (int)((DroppedShare * counts[i]) + 0.4);
                var kept = counts[i] - (2 * skipped);
                var column = table.Slice((skipped * SortedFrames) + i - start, ((kept - 1) * SortedFrames) + 1);
                var sum = Channels.Zero;
                for (var at = 0; at < column.Length; at += SortedFrames)
                {
                    sum += column[at];
                }

                var spread = column[^1] - column[0];
                trace[i] = sum / kept;
                variance += spread * spread / (3 * counts[i]);
            }
        }

        return Vector256.Sqrt(variance / trace.Length);
    }

    /// <summary>One beat, which lends the window's frames from <see cref="From"/> up to <see cref="To"/>.</summary>
    private sealed record Member(int Anchor, int From, int To, int? RrBefore, int? RrAfter)
    {
        public Channels Offset { get; private set; }

        public Channels Tilt { get; private set; }

        /// <summary>The part that it lends of some frames, which count from the anchor.</summary>
        public (int First, int End) Within(int first, int end) =>
            (Math.Clamp(From - Anchor, first, end), Math.Clamp(To - Anchor, first, end));

        /// <summary>Copies frames without their drift. Those not lent are infinite, to sort last.</summary>
        public void CopyLevelled(ReadOnlySpan<Channels> signal, int start, Span<Channels> row)
        {
            var (first, end) = Within(start, start + row.Length);
            if (end - first < row.Length)
            {
                row.Fill(Vector256.Create(float.PositiveInfinity));
            }

            var own = first < end ? signal[(Anchor + first)..(Anchor + end)] : [];
            var lent = row.Slice(first - start, own.Length);
            var (offset, tilt, place) = (Offset, Tilt, Vector256.Create((float)first));
            for (var i = 0; i < own.Length; i++, place += Channels.One)
            {
                lent[i] = own[i] - offset - (tilt * place);
            }
        }

        /// <summary>Fits a line to the beat's difference from the plain mean: the drift that the filter left.</summary>
        public void FitDrift(ReadOnlySpan<Channels> signal, ReadOnlySpan<Channels> mean, int before)
        {
            var (first, end) = Within(-before, mean.Length - before);
            var (count, middle) = ((float)(end - first), (first + end - 1) / 2f);
            var (sum, moment) = (Channels.Zero, Channels.Zero);
            var own = signal[(Anchor + first)..(Anchor + end)];
            var usual = mean.Slice(before + first, own.Length);
            var place = Vector256.Create(first - middle);
            for (var i = 0; i < own.Length; i++, place += Channels.One)
            {
                var difference = own[i] - usual[i];
                sum += difference;
                moment += difference * place;
            }

            Tilt = moment * (12 / (count * ((count * count) - 1)));
            Offset = (sum / count) - (Tilt * middle);
        }
    }
}
