using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace EdgeEcg.Formats.Text;

/// <summary>The files of BITalino and biosignalsplux: OpenSignals' own, and the "Simple Text Format".</summary>
internal static partial class OpenSignals
{
    // The ECG sensors' data sheets: (counts / 2^bits - 1/2) x supply / gain, with 3.3 V / 1100 or 3 V / 1000.
    private const double SpanMicrovolts = 3000;
    private const int MostBits = 24;

    public static Layout? Describe(Table table, Layout plain)
    {
        var header = table.Above.Find(line => line.Contains("\"sampling rate\"", StringComparison.Ordinal)
            && line.Contains("\"column\"", StringComparison.Ordinal));
        try
        {
            return header is not null ? FromJson(header, table, plain)
                : table.Above.Exists(
                    line => Preamble.Plain(line).Contains("Simple Text Format", StringComparison.Ordinal))
                ? FromSimple(table, plain)
                : null;
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException
            or FormatException or ArgumentException)
        {
            return plain with { IsExport = true, Caution = "its OpenSignals header is damaged, and was not used." };
        }
    }

    private static Layout FromSimple(Table table, Layout plain)
    {
        var bits = table.Above.Select(line => Resolution().Match(line)).FirstOrDefault(match => match.Success)
            is { } said
            ? int.Parse(said.Groups[1].Value, CultureInfo.InvariantCulture)
            : 0;
        var isRaw = bits is > 0 and <= MostBits && plain.Preamble.Unit.Length == 0
            && plain.Preamble.Names.Count == table.Kinds.Count && Enumerable.Range(0, table.Kinds.Count)
                .SelectMany(table.Numbers).All(value => double.IsInteger(value) && value >= 0 && value < 1 << bits);
        return !isRaw ? plain with { IsExport = true } : plain with
        {
            Columns = [.. plain.Preamble.Names.Select(name => Counted(name, bits))],
            IsExport = true,
            Caution = "it holds counts and names no device. Unless --unit is given, they are scaled as BITalino's.",
        };
    }

    private static Layout FromJson(string header, Table table, Layout plain)
    {
        using var json = JsonDocument.Parse(
            header[header.IndexOf('{', StringComparison.Ordinal)..(header.LastIndexOf('}') + 1)]);
        var devices = json.RootElement.EnumerateObject().Select(device => device.Value)
            .OrderBy(device => device.TryGetProperty("position", out var position) ? position.GetInt32() : 0).ToList();
        var (first, stamps) = (devices.First(), new Stamps());
        if (first.TryGetProperty("date", out var date) && first.TryGetProperty("time", out var time))
        {
            stamps.TryRead($"{date} {time}", out _);
        }

        var rateHz = double.Parse(first.GetProperty("sampling rate").ToString(), CultureInfo.InvariantCulture);
        var columns = devices.SelectMany(ColumnsOf).Take(table.Kinds.Count).ToList();
        return new Layout(columns, plain.Preamble with { RateHz = rateHz, Start = stamps.First }) { IsExport = true };
    }

    /// <summary>The sensors are a device's last columns, and the resolutions are those of the last ones too.</summary>
    private static IEnumerable<Column> ColumnsOf(JsonElement device)
    {
        var (names, sensors, bits) = (List("column"), List("sensor"), List("resolution"));
        var isConverted = device.TryGetProperty("convertedValues", out var flag) && flag.ToString() is "1" or "True";
        return names.Select((name, i) =>
        {
            var back = names.Count - i;
            var sensor = back <= sensors.Count ? sensors[^back] : "";
            var isEcg = sensor.StartsWith("ECG", StringComparison.OrdinalIgnoreCase);
            var label = isEcg ? $"ECG {name}" : name;
            return name == "nSeq" ? new Column(new Heading(name, ""))
                : !isEcg && sensor != "RAW" ? new Column(Column.Other.Heading with { Name = Spelling.Shown(sensor) })
                : isConverted && isEcg ? new Column(new Heading(Spelling.Shown(label), "mV"))
                : Counted(isEcg ? label : $"RAW {name}", int.Parse(bits[^back], CultureInfo.InvariantCulture));
        });

        List<string> List(string key) => [.. device.GetProperty(key).EnumerateArray().Select(item => item.ToString())];
    }

    private static Column Counted(string name, int bits) => new(new Heading(Spelling.Shown(name), ""))
    {
        Counts = bits is > 0 and <= MostBits ? (1 << (bits - 1), SpanMicrovolts / (1 << bits)) : null,
    };

    [GeneratedRegex(@"Resolution\W+([0-9]{1,2})")]
    private static partial Regex Resolution();
}
