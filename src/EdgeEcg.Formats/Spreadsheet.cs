namespace EdgeEcg.Formats;

/// <summary>Text for CSV files that people open in a spreadsheet.</summary>
internal static class Spreadsheet
{
    /// <summary>Quoted, and with an apostrophe before what would otherwise run as a formula.</summary>
    public static string Cell(string? text) => text is null
        ? ""
        : $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"")}\"";
}
