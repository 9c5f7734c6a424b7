using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Audit;

/// <summary>The audit trail as a table that is safe to open in a spreadsheet.</summary>
internal static class AuditCsv
{
    public const string Header = "time_utc,who,address,kind,action,subject,patient_id";

    public static string Line(AuditEntry entry) => string.Join(',', new[]
    {
        $"{entry.At:s}Z", entry.Actor, entry.Address, entry.Kind.ToString().ToLowerInvariant(), entry.Action,
        entry.Subject, entry.PatientId?.ToString(),
    }.Select(Cell));

    // An apostrophe keeps a spreadsheet from running the text as a formula.
    private static string Cell(string? text) => text is null ? ""
        : $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"")}\"";
}
