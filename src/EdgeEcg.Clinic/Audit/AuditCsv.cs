using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats;

namespace EdgeEcg.Clinic.Audit;

/// <summary>The audit trail as a table that is safe to open in a spreadsheet.</summary>
internal static class AuditCsv
{
    public const string Header = "time_utc,who,address,kind,action,subject,patient_id";

    public static string Line(AuditEntry entry) => string.Join(',', new[]
    {
        $"{entry.At:s}Z", entry.Actor, entry.Address, entry.Kind.ToString().ToLowerInvariant(), entry.Action,
        entry.Subject, entry.PatientId?.ToString(),
    }.Select(Spreadsheet.Cell));
}
