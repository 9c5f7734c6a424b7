using System.Text.Json;

namespace EdgeEcg.Monitor;

internal static class Words
{
    /// <summary>An enum's member as settings and records spell it.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>"1 record", "2 records".</summary>
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) => (long)seconds switch
    {
        < 120 => $"{seconds:0.#} s",
        < 3600 and var whole => $"{whole / 60} min {whole % 60} s",
        var whole => $"{whole / 3600} h {whole / 60 % 60} min",
    };
}
