using System.Text.RegularExpressions;

namespace EdgeEcg.Formats.Text;

/// <summary>LabChart's text export, whose names and units stand in lines such as "ChannelTitle=".</summary>
internal static partial class LabChart
{
    public static Layout? Describe(Table table, Layout plain)
    {
        var (names, units, ranges) = (Cells("ChannelTitle="), Cells("UnitName="), Cells("Range="));
        if (names.Count == 0 || table.Kinds.Count - names.Count is not (0 or 1))
        {
            return null;
        }

        // A channel that was given no unit of its own is in that of its range, as in "10.000 mV".
        var channels = names.Select((name, i) => new Column(Heading.Of(name) with
        {
            Unit = units.ElementAtOrDefault(i) is { } unit and not "*"
                ? unit
                : RangeUnit().Match(ranges.ElementAtOrDefault(i) ?? "").Value,
        }));
        return plain with
        {
            Columns = [.. table.Kinds.Count > names.Count ? channels.Prepend(new(new("time", "s"))) : channels],
            IsExport = true,
        };

        List<string> Cells(string key) =>
            table.Above.Find(one => one.StartsWith(key, StringComparison.Ordinal)) is { } line
                ? [.. table.Dialect.Split(line).Skip(1).Where(cell => cell.Length > 0)]
                : [];
    }

    [GeneratedRegex(@"\S+$")]
    private static partial Regex RangeUnit();
}
