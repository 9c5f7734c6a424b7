using System.Globalization;

namespace EdgeEcg.Clinic.Reading;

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
