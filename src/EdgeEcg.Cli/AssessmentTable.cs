using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli;

/// <summary><c>analyze --csv</c>: the fields of <c>--json</c> that fit in a table.</summary>
internal static class AssessmentTable
{
    private static readonly string[] Plain =
    [
        "record", "verdict", "p_abnormal", "retake", "heart_rate", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms", "qrs_axis",
    ];

    private static readonly string[] Verdicts = ["normal", "abnormal", "unreadable"];

    public static string Header { get; } = string.Join(
        ',',
        [
            .. Plain, "findings", "reasons", "start_s", .. Verdicts.Select(one => $"{one}_windows"), "model", "path",
            "error",
        ]);

    public static string Row(JsonObject fields, string path) => string.Join(
        ',',
        [
            .. Plain.Select(name => Cell(fields[name])),
            List(fields["findings"]?.AsArray().Select(finding => finding!["name"])),
            List(fields["reasons"]?.AsArray()),
            Cell(fields["start_s"]),
            .. Verdicts.Select(one => Cell(fields["windows"]?[one])),
            Cell(fields["model"]),
            Spreadsheet.Cell(path),
            Cell(fields["error"]),
        ]);

    private static string Cell(JsonNode? value) =>
        value?.GetValueKind() == JsonValueKind.String ? Spreadsheet.Cell((string?)value) : value?.ToJsonString() ?? "";

    private static string List(IEnumerable<JsonNode?>? values) =>
        values is null ? "" : Spreadsheet.Cell(string.Join("; ", values.Select(value => (string?)value)));
}
