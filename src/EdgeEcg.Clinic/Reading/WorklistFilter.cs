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

/// <summary>A record's place in the worklist, from which the next page starts.</summary>
internal sealed record Place
{
    public required DateTime RecordedAt { get; init; }

    public required string RecordId { get; init; }

    public static bool TryParse(string? text, out Place? place)
    {
        place = text?.Split('.') is [var time, var id]
            && long.TryParse(time, NumberStyles.None, CultureInfo.InvariantCulture, out var ticks)
            && ticks <= DateTime.MaxValue.Ticks && id.All(c => char.IsAsciiLetterOrDigit(c) || c == '-')
                ? new Place { RecordedAt = new DateTime(ticks, DateTimeKind.Utc), RecordId = id }
                : null;
        return place is not null;
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{RecordedAt.Ticks}.{RecordId}");
}
