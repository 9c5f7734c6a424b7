using System.Globalization;
using Microsoft.AspNetCore.WebUtilities;

namespace EdgeEcg.Clinic.Reading;

/// <summary>Which waiting records a reader wants. The address carries it from record to record.</summary>
/// <param name="Finding">One of <see cref="WaitingFinding.Choices"/>.</param>
internal sealed record WorklistFilter(Guid? Site = null, Guid? Patient = null, string? Finding = null)
{
    public bool IsValid() => Finding is null || WaitingFinding.IsChoice(Finding);

    public bool IsEmpty() => this == new WorklistFilter();

    /// <summary>An address that keeps this filter. Null values are left out.</summary>
    public string Link(string path, params (string Name, object? Value)[] more) => QueryHelpers.AddQueryString(
        path,
        more.Concat([("site", Site), ("patient", Patient), ("finding", Finding)]).Select(pair => KeyValuePair.Create(
            pair.Item1, pair.Item2 is null ? null : Convert.ToString(pair.Item2, CultureInfo.InvariantCulture))));
}
