using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Text;

/// <summary>Streams an ECG from CSV or other text, in two passes. docs/text-files.md says what is read.</summary>
internal sealed class TextRecording : IRecording
{
    // Enough to learn whether the times give a rate, when the file is to be refused for something else.
    private const int GlanceRows = 1 << 15;

    // A second of the slowest ECG.
    private const int FewestUnnamedRows = 100;

    private readonly EcgFile _file;
    private readonly Rows _rows;
    private readonly Queue<Gap> _gaps;
    private long _position;
    private long _row;
    private long _missing;

    private TextRecording(EcgFile file, TextSource source, Table table)
    {
        CheckShape(file, table);
        var layout = Layout.Of(source, table);
        var (columns, numerals) = (new Columns(table, layout), new Numerals());
        if (!layout.IsExport && table.Headings.Count > 0 && table.Headings.Count < columns.Signals.Count)
        {
            throw file.Fault($"its header names {table.Headings.Count} columns, but line {table.FirstLine} has "
                + $"{table.Kinds.Count}. Does a decimal comma lack quotes?");
        }

        var (channels, unknown) = columns.Choose(file);
        using var first = new Rows(file, source, table, channels, numerals);
        var survey = new Survey(file, columns, first, unknown.Count > 0 ? GlanceRows : long.MaxValue);
        var rateHz = survey.RateHz(layout.Preamble);
        unknown.InsertRange(0, rateHz is null ? [("its rate", "--rate (in Hz)")] : []);
        if (rateHz is null || unknown.Count > 0)
        {
            throw file.Fault($"it does not say {Listed(unknown.ConvertAll(one => one.What), "or")}. "
                + $"Give {Listed(unknown.ConvertAll(one => one.Flag), "and")}.");
        }

        var doubt = numerals.Settle();
        foreach (var caution in new[] { layout.Caution, layout.IsExport ? null : doubt }.OfType<string>())
        {
            file.Warn(caution);
        }

        (_file, RateHz, Patient) = (file, rateHz.Value, layout.Preamble.Patient);
        _gaps = new Queue<Gap>(survey.Gaps(RateHz));
        Length = survey.Rows + (long)_gaps.Sum(gap => gap.Samples);
        ChannelNames = channels.ConvertAll(channel => channel.Name);
        Start = FirstStamp(table) ?? layout.Preamble.Start ?? survey.Start;
        _rows = new Rows(file, source, table, channels, numerals);
    }

    public static FileFormat Format { get; } = new("CSV or text", Matches, Open) { IsListed = IsEcgTable };

    public double RateHz { get; }

    public long Length { get; }

    public IReadOnlyList<string> ChannelNames { get; }

    public Patient Patient { get; }

    public DateTime? Start { get; }

    public int Read(Span<float> microvolts)
    {
        var width = ChannelNames.Count;
        var count = (int)Math.Min(microvolts.Length / width, Length - _position);
        for (var i = 0; i < count; i++, _position++)
        {
            while (_gaps.TryPeek(out var gap) && gap.Row == _row)
            {
                _missing += (long)_gaps.Dequeue().Samples;
            }

            if (_missing > 0)
            {
                microvolts.Slice(i * width, width).Fill(float.NaN);
                _missing--;
                continue;
            }

            (_rows.Next() ? _rows.Microvolts : throw _file.Fault("it was shortened while it was read."))
                .CopyTo(microvolts[(i * width)..]);
            _row++;
        }

        return count;
    }

    public void Dispose() => _rows.Dispose();

    // Any text is tried, unless it is markup or is named as another format, which then tells of its damage.
    private static bool Matches(EcgFile file) =>
        Encodings.Of(file.Start)?.GetString(file.Start).TrimStart('\uFEFF', ' ', '\t', '\r', '\n') is { } text
        && text is not (['<', ..] or ['{', ..])
        && (FileFormats.ByExtension(file.Name) is null
            ? IsNamedAsTable(file) || text.Count(char.IsDigit) > text.Length / 8
            : IsEcgTable(file));

    private static bool IsNamedAsTable(EcgFile file) =>
        Path.GetExtension(file.Name).ToUpperInvariant() is ".CSV" or ".TSV";

    private static TextRecording Open(EcgFile file)
    {
        var source = TextSource.Of(file, Encodings.Of(file.Start)!);
        return new TextRecording(file, source, Table.Of(source, file.Options.Leads?.Count));
    }

    /// <summary>Refuses the tables whose columns would pass for leads, and are none.</summary>
    private static void CheckShape(EcgFile file, Table table)
    {
        // A header alone has the figures of "Channel 1, Channel 2".
        if (table.Rows.Count == 0 || (table.Rows.Count == 1 && table.Kinds.Count(kind => kind == CellKind.Text) > 1))
        {
            throw file.Fault("it has no rows of numbers, so it is in no format that is read.");
        }

        if (AppleWatch.WasRearranged(table))
        {
            throw file.Fault("it is an Apple Watch export whose columns were changed. Give it as it was exported.");
        }

        if (Enumerable.Range(0, table.Kinds.Count).Any(column => table.Kinds[column] == CellKind.Text
            && table.Cells(column).Distinct().Select(Leads.Parse).OfType<Lead>().Count() > 1))
        {
            throw file.Fault("its rows take turns among the leads. Give each lead a column, or a row, of its own.");
        }
    }

    /// <summary>A table that names an ECG, or one of numbers alone that run like a wave.</summary>
    private static bool IsEcgTable(EcgFile file)
    {
        try
        {
            var source = TextSource.Of(file, Encodings.Of(file.Start)!);
            var table = Table.Of(source, null);
            if (table.Rows.Count == 0 || !table.IsMostOfText)
            {
                // An export that failed after its header, or one whose rows cannot be read.
                return IsNamedAsTable(file) && source.Head is [var first, ..]
                    && first.Text.Split(',', ';', '\t').Count(cell => Heading.Of(cell).IsEcg)
                        >= (source.Head.Count == 1 ? 1 : LeadAliases.FewestStandard);
            }

            var layout = Layout.Of(source, table);
            var columns = new Columns(table, layout);
            var listsRecords = table.Cells(0).Distinct().Count() > table.Rows.Count / 2
                && (table.Kinds[0] == CellKind.Text || table.Headings is [{ Name: "record" or "path" or "file" }, ..]);
            return layout.IsExport || (!listsRecords && (columns.NamesEcg
                || (table.Rows.Count >= FewestUnnamedRows && table.Kinds.Count(kind => kind == CellKind.Text) <= 1
                    && columns.Signals.Exists(column => IsWave(table.Numbers(column))))));
        }
        catch (InvalidDataException)
        {
            // Past a limit, which is worth telling of a table but not of any text.
            return IsNamedAsTable(file);
        }
    }

    /// <summary>It turns, unlike a sorted list, and its neighbours are alike, unlike those of a shuffled one.</summary>
    private static bool IsWave(List<double> values)
    {
        var mean = values.DefaultIfEmpty().Average();
        var rises = values.Zip(values.Skip(1), (one, next) => next - one).ToList();
        return (rises.Count(rise => rise < 0) > rises.Count(rise => rise > 0) / 10 || !rises.Exists(rise => rise > 0))
            && rises.Sum(rise => rise * rise) <= 1.5 * values.Sum(value => (value - mean) * (value - mean));
    }

    private static DateTime? FirstStamp(Table table) => table.Rows[0]
        .Select(cell => new Stamps() is var stamps && stamps.TryRead(cell, out _) ? stamps.First : null)
        .FirstOrDefault(stamp => stamp is not null);

    private static string Listed(List<string> items, string word) =>
        items is [var only] ? only : $"{string.Join(", ", items[..^1])} {word} {items[^1]}";
}
