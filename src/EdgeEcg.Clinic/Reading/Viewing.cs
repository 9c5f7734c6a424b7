using EdgeEcg.Formats.Charts;

namespace EdgeEcg.Clinic.Reading;

/// <summary>How a record is drawn, as its address gives it. What is null is left to the record.</summary>
/// <param name="Start">The second at which the sheet starts.</param>
/// <param name="Layout">"3x4" or "all".</param>
/// <param name="Explain">The place of the finding whose activation map is drawn.</param>
/// <param name="Beside">Whether the previous ECG stands beside this one, and not under it.</param>
internal sealed record Viewing(
    double? Start = null,
    string? Layout = null,
    int Speed = (int)PaperSpeed.Standard,
    bool Raw = false,
    int? Explain = null,
    bool Beside = false)
{
    public const string ThreeByFour = "3x4";
    public const string AllLeads = "all";

    public (string, object?)[] Query() =>
    [
        ("start", Start), ("layout", Layout), ("speed", Speed == (int)PaperSpeed.Standard ? null : Speed),
        ("raw", Raw ? "true" : null), ("explain", Explain), ("beside", Beside ? "true" : null),
    ];
}
