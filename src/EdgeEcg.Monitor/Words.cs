using System.Text.Json;
using EdgeEcg.Formats.Reports;

namespace EdgeEcg.Monitor;

internal static class Words
{
    /// <summary>An enum's member as settings and records spell it.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>"1 record", "2 records".</summary>
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) => ReportWords.Duration(seconds);
}
