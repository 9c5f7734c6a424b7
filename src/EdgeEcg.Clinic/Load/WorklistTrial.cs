using System.Diagnostics;
using System.Net;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Load;

/// <summary>Times the worklist's page over two archives, one a hundred times the other.</summary>
internal static class WorklistTrial
{
    private const int Sites = 10;
    private const int RecordsOfAPatient = 100;
    private const int WarmUps = 20;
    private const int Views = 41;

    public static async Task<List<WorklistTime>> RunAsync(LoadPlan plan, CancellationToken stop)
    {
        var (few, many) = (Math.Max(1, plan.Archive / 100), plan.Archive);
        await plan.Progress.WriteLineAsync($"Filling archives of {few} and {many} records, and timing the worklist.");
        await using var smallDatabase = await ScratchDatabase.CreateAsync(plan.Server, null, stop);
        await using var largeDatabase = await ScratchDatabase.CreateAsync(plan.Server, null, stop);
        await using var smallServer = await StartAsync(smallDatabase, few, stop);
        await using var largeServer = await StartAsync(largeDatabase, many, stop);
        using var small = await SignInAsync(smallServer, stop);
        using var large = await SignInAsync(largeServer, stop);
        (string Name, string Path)[] views =
        [
            ("all sites", "/"), ("one site", $"/?site={IdOf(1, 0)}"), ("one patient", $"/?patient={IdOf(2, 0)}"),
            ("one finding", $"/?finding={SimulatedFleet.AtrialFibrillation}"),
        ];
        List<WorklistTime> times = [];
        foreach (var (name, path) in views)
        {
            // In turn, so that both meet whatever else the machine is doing.
            List<(double Small, double Large)> pairs = [];
            for (var view = 0; view < WarmUps + Views; view++)
            {
                pairs.Add((await TimeAsync(small, path, stop), await TimeAsync(large, path, stop)));
            }

            times.Add(new(name, few, Median(pairs.Select(p => p.Small)), many, Median(pairs.Select(p => p.Large))));
        }

        return times;
    }

    private static double Median(IEnumerable<double> times) => times.Skip(WarmUps).Order().ElementAt(Views / 2);

    private static Guid IdOf(int table, int row) => new($"{table:x8}{row:x24}");

    /// <summary><see cref="IdOf"/> in SQL.</summary>
    private static string Id(int table, string row) => $"('{table:x8}' || lpad(to_hex({row}), 24, '0'))::uuid";

    private static async Task<double> TimeAsync(HttpClient browser, string path, CancellationToken stop)
    {
        var start = Stopwatch.GetTimestamp();
        var page = await browser.GetStringAsync(path, stop);
        return page.Contains("/records/load-", StringComparison.Ordinal)
            ? Stopwatch.GetElapsedTime(start).TotalMilliseconds
            : throw new ClinicException($"The worklist at {path} shows no record.");
    }

    private static async Task<HttpClient> SignInAsync(ClinicServer server, CancellationToken stop)
    {
        await server.State.AddStaffAsync("reader", Role.Physician, ClinicState.AllSites);
        var handler = new SocketsHttpHandler { UseProxy = false, CookieContainer = new CookieContainer() };
        var browser = new HttpClient(handler) { BaseAddress = server.Address };
        await browser.GetStringAsync(await server.State.CreateSignInLinkAsync("reader"), stop);
        return browser;
    }

    private static async Task<ClinicServer> StartAsync(ScratchDatabase scratch, int records, CancellationToken stop)
    {
        var options = new ClinicOptions
        {
            Database = scratch.ConnectionString,
            Urls = "http://127.0.0.1:0",
            RateLimits = new() { Staff = new Allowance(int.MaxValue, 1) },
        };
        await using (var state = await ClinicState.OpenAsync(options, true, stop))
        {
            await state.UseAsync<ClinicDb>(db => FillAsync(db, records, stop));
        }

        return await ClinicServer.StartAsync(options, stop);
    }

    /// <summary>A tenth of the records wait, so the backlog grows with the archive. None has a waveform.</summary>
    private static async Task FillAsync(ClinicDb db, int records, CancellationToken stop)
    {
        var (patients, now) = (Math.Max(1, records / RecordsOfAPatient), DateTime.UtcNow);
        db.AddRange(Enumerable.Range(0, Sites).Select(site => new Site { Id = IdOf(1, site), Name = $"Site {site}" }));
        foreach (var (number, site) in Enumerable.Range(0, patients).Select(one => (one, IdOf(1, one % Sites))))
        {
            db.Add(new ClinicPatient { Id = IdOf(2, number), SiteId = site, Name = $"P {number}", AddedAt = now });
            db.Add(new Device { Id = IdOf(3, number), SiteId = site, Name = $"Device {number}", AddedAt = now });
        }

        await db.SaveChangesAsync(stop);
        db.Database.SetCommandTimeout(0);
        var fill = $"""
            INSERT INTO "Records" ("Id", "SiteId", "PatientId", "DeviceId", "IsScreening", "TimeUnsure", "Sha256",
                "SizeBytes", "ReceivedAt", "RecordedAt", "SignedAt", "Urgency", "Kind", "Verdict", "Headline",
                "HeartRateBpm", "DurationSeconds")
            SELECT 'load-' || lpad(n::text, 27, '0'), {Id(1, $"patient % {Sites}")}, {Id(2, "patient")},
                {Id(3, "patient")}, false, false, repeat('0', 64), 0, at, at, CASE WHEN nth % 10 > 0 THEN at END,
                CASE WHEN nth % 100 = 0 THEN {(int)Urgency.Urgent} ELSE {(int)Urgency.Routine} END,
                'af', 'abnormal', 'Atrial fibrillation', 110, 30
            FROM (SELECT n, n % {patients} AS patient, n / {patients} AS nth,
                now() - ({records} - n) * interval '1 second' AS at FROM generate_series(0, {records - 1}) n) made;
            INSERT INTO "WaitingFindings" ("RecordId", "Code", "SiteId", "Urgency", "RecordedAt")
            SELECT "Id", '{SimulatedFleet.AtrialFibrillation}', "SiteId", "Urgency", "RecordedAt"
            FROM "Records" WHERE "SignedAt" IS NULL
            """;
        await db.Database.ExecuteSqlRawAsync(fill, stop);

        // As autovacuum would have, over the years that such an archive takes.
        await db.Database.ExecuteSqlRawAsync("VACUUM ANALYZE", stop);
    }
}
