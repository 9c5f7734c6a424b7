using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeEcg.Formats.Text;

/// <summary>
/// The OpenBCI GUI's raw files: a counter, the channels in µV, the accelerometer and other inputs, then the computer's
/// clock. Before version 5 they have no header.
/// </summary>
internal static partial class OpenBci
{
    // Cyton with Daisy, Cyton, Ganglion.
    private static readonly int[] BoardChannels = [16, 8, 4];

    public static Layout? Describe(Table table, Layout plain)
    {
        if (!table.Above.Exists(line => Preamble.Plain(line).Contains("OpenBCI Raw", StringComparison.Ordinal)))
        {
            return null;
        }

        var columns = table.Headings.Exists(IsChannel)
            ? table.Headings.Select(heading => IsChannel(heading) ? Channel(heading)
                : heading.IsTime || heading.IsCounter ? new Column(heading) : Column.Other)
            : Unnamed(table);
        return plain with
        {
            Columns = [.. columns],
            IsExport = true,
            Caution = "OpenBCI also records EEG and EMG, and does not say which this is.",
        };
    }

    private static bool IsChannel(Heading heading) =>
        heading.IsEcg || heading.Name.StartsWith("EXG", StringComparison.OrdinalIgnoreCase);

    private static Column Channel(Heading heading) => new(heading.IsVoltage ? heading : heading with { Unit = "uV" });

    private static IEnumerable<Column> Unnamed(Table table)
    {
        var numbers = table.Kinds.TakeWhile(kind => kind == CellKind.Number).Count() - 1;
        var channels = table.Above.Select(line => ChannelCount().Match(line)).FirstOrDefault(match => match.Success)
            is { } said
            ? int.Parse(said.Groups[1].Value, CultureInfo.InvariantCulture)
            : BoardChannels.FirstOrDefault(count => count <= numbers, numbers);
        return table.Kinds.Select((kind, i) => i == 0 ? new Column(new Heading("Sample Index", ""))
            : i <= channels ? Channel(new Heading(FormattableString.Invariant($"EXG Channel {i - 1}"), ""))
            : kind == CellKind.Stamp ? new Column(new Heading("Timestamp", ""))
            : Column.Other);
    }

    [GeneratedRegex("Number of channels *= *([0-9]{1,3})", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelCount();
}
