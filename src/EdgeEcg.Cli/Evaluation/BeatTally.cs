using EdgeEcg.Formats.Wfdb;

namespace EdgeEcg.Cli.Evaluation;

/// <summary>Compares found beats with a reference's, beat by beat, after ANSI/AAMI EC57.</summary>
internal sealed class BeatTally
{
    private const double MatchS = 0.150;
    private const char Nothing = '-';
    private const string Beat = "NSVFQ";

    // De Chazal's division of MIT-BIH by patient (2004). The four paced records are in neither half.
    private static readonly Dictionary<string, string> MitBihSplits = new()
    {
        ["ds1"] = "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230",
        ["ds2"] = "100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234",
        ["paced"] = "102 104 107 217",
    };

    private readonly Dictionary<(char True, char Found), int> _pairs = [];

    public static IReadOnlyCollection<string> Splits => MitBihSplits.Keys;

    public static bool IsInSplit(string record, string split) => MitBihSplits[split].Split(' ').Contains(record);

    /// <summary>Adds one record. Ventricular flutter and fibrillation have no beats, and are left out.</summary>
    public void Add(IReadOnlyList<WfdbAnnotation> reference, IReadOnlyList<WfdbAnnotation> detected, double rateHz)
    {
        var skipped = FibrillationSpans(reference);
        var (truth, found) = (Beats(reference), Beats(detected));
        var (i, j) = (0, 0);
        while (i < truth.Count || j < found.Count)
        {
            var truthFirst = j == found.Count || (i < truth.Count && truth[i].Sample <= found[j].Sample);
            var rival = truthFirst ? Distance(i + 1, j) : Distance(i, j + 1);
            var matched = Distance(i, j) <= Math.Min(MatchS * rateHz, rival);
            var pair = (
                matched || truthFirst ? ClassOf(truth[i++].Symbol) : Nothing,
                matched || !truthFirst ? ClassOf(found[j++].Symbol) : Nothing);
            _pairs[pair] = _pairs.GetValueOrDefault(pair) + 1;
        }

        double Distance(int t, int f) =>
            t < truth.Count && f < found.Count ? Math.Abs(truth[t].Sample - found[f].Sample) : double.PositiveInfinity;

        List<WfdbAnnotation> Beats(IEnumerable<WfdbAnnotation> notes) =>
        [
            .. notes.Where(note => note.IsBeat
                && !skipped.Exists(span => note.Sample >= span.Start && note.Sample <= span.End))
                .OrderBy(note => note.Sample),
        ];
    }

    public Figures AddTo(Figures figures)
    {
        var (hits, beats, detections) = (Count(Beat, Beat), Count(Beat, Beat + Nothing), Count(Beat + Nothing, Beat));

        // EC57 does not hold it against a detector when it calls a fusion or an unclassifiable beat ventricular.
        return figures.Add("beats", beats, 0, "in the reference")
            .Percent("se", hits, beats, "of them found within 150 ms")
            .Percent("ppv", hits, detections, "of the found beats that are real")
            .Percent("f1", 2 * hits, beats + detections, "as their harmonic mean")
            .Percent("v_se", Count("V", "V"), Count("V", Beat + Nothing), "of the ventricular beats called so")
            .Percent("v_ppv", Count("V", "V"), Count("NSV-", "V"), "of those calls that are right")
            .Percent("s_se", Count("S", "S"), Count("S", Beat + Nothing), "of the supraventricular beats called so")
            .Percent("s_ppv", Count("S", "S"), Count("NSVF-", "S"), "of those calls that are right");
    }

    public static char ClassOf(char symbol) => symbol switch
    {
        'N' or 'L' or 'R' or 'B' or 'e' or 'j' => 'N',
        'A' or 'a' or 'J' or 'S' or 'n' => 'S',
        'V' or 'E' or 'r' => 'V',
        'F' => 'F',
        _ => 'Q',
    };

    public static List<(long Start, long End)> FibrillationSpans(IEnumerable<WfdbAnnotation> reference)
    {
        var spans = new List<(long Start, long End)>();
        foreach (var (sample, symbol, _) in reference)
        {
            var open = spans is [.., (_, long.MaxValue)];
            if (symbol == '[' && !open)
            {
                spans.Add((sample, long.MaxValue));
            }
            else if (symbol == ']' && open)
            {
                spans[^1] = (spans[^1].Start, sample);
            }
        }

        return spans;
    }

    private int Count(string trueClasses, string foundClasses) => _pairs
        .Where(pair => trueClasses.Contains(pair.Key.True) && foundClasses.Contains(pair.Key.Found))
        .Sum(pair => pair.Value);
}
