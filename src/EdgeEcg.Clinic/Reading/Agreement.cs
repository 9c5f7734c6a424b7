using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

/// <summary>The two-by-two table of one finding, over some signed readings.</summary>
internal sealed record FindingAgreement(string Code, string Name, int Both, int DeviceOnly, int ReaderOnly, int Neither)
{
    /// <summary>Of the device's statements, the share that physicians upheld.</summary>
    public double? Upheld => Share(Both, Both + DeviceOnly);

    /// <summary>Of the physicians' statements, the share that the device had made.</summary>
    public double? Found => Share(Both, Both + ReaderOnly);

    /// <summary>Cohen's kappa. Null when both always said the same one thing, which chance explains as well.</summary>
    public double? Kappa => Share(
        2 * (((double)Both * Neither) - ((double)DeviceOnly * ReaderOnly)),
        ((double)(Both + DeviceOnly) * (DeviceOnly + Neither))
            + ((double)(Both + ReaderOnly) * (ReaderOnly + Neither)));

    private static double? Share(double part, double whole) => whole > 0 ? part / whole : null;
}

/// <summary>What became of the records that were flagged for one kind.</summary>
internal sealed record KindAgreement(string Kind, IReadOnlyDictionary<Decision, int> Decisions)
{
    public int Readings => Decisions.Values.Sum();
}

/// <summary>How far physicians agreed with the device, counted in the database.</summary>
internal sealed record Agreement(
    int Readings, IReadOnlyList<FindingAgreement> Findings, IReadOnlyList<KindAgreement> Kinds)
{
    /// <summary>The decisions of a physician who saw the ECG.</summary>
    public static Decision[] Counted { get; } = [.. Enum.GetValues<Decision>().Except([Decision.ClosedAsLost])];

    public static async Task<Agreement> OfAsync(IQueryable<StoredReading> readings, CancellationToken cancellation)
    {
        readings = readings.Where(reading => reading.Decision != Decision.ClosedAsLost);
        var decisions = await readings.GroupBy(reading => new { reading.Record.Kind, reading.Decision })
            .Select(same => new { same.Key.Kind, same.Key.Decision, Count = same.Count() }).ToListAsync(cancellation);
        var findings = await readings.SelectMany(reading => reading.Statements).GroupBy(statement => statement.Code)
            .Select(same => new
            {
                Code = same.Key,
                Name = same.Max(statement => statement.Name)!,
                Both = same.Count(statement => statement.ByDevice && statement.ByReader),
                DeviceOnly = same.Count(statement => !statement.ByReader),
                Stated = same.Count(),
            })
            .ToListAsync(cancellation);
        var total = decisions.Sum(row => row.Count);
        return new(
            total,
            [
                .. findings.OrderByDescending(row => row.Stated).ThenBy(row => Vocabulary.PlaceOf(row.Code))
                    .Select(row => new FindingAgreement(
                        row.Code,
                        row.Name,
                        row.Both,
                        row.DeviceOnly,
                        row.Stated - row.Both - row.DeviceOnly,
                        Math.Max(0, total - row.Stated))),
            ],
            [
                .. decisions.GroupBy(row => row.Kind)
                    .Select(kind => new KindAgreement(kind.Key, kind.ToDictionary(r => r.Decision, r => r.Count)))
                    .OrderByDescending(kind => kind.Readings).ThenBy(kind => kind.Kind, StringComparer.Ordinal),
            ]);
    }
}
