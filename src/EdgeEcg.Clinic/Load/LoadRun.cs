using System.Data.Common;
using System.Diagnostics;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace EdgeEcg.Clinic.Load;

/// <summary>Two replicas over one database take a fleet's messages: first timed, and then through faults.</summary>
internal sealed class LoadRun(
    LoadPlan plan, ScratchDatabase scratch, ClinicState state, Replica[] replicas, SimulatedFleet fleet)
{
    // The clinic and the plain inserts take turns, so that both meet whatever else the machine is doing.
    private const int Turns = 5;
    private const int MostInATurn = 1000;

    // The runtime optimizes a method after 4,000 calls (Runtime.props), and a replica calls some only once a batch.
    private const int MostWarmingTurns = 20;
    private const int ResentOneIn = 100;
    private static readonly TimeSpan Closed = TimeSpan.FromSeconds(2);

    private NpgsqlDataSource Pool => ((PostgresDatabase)state.Database).Pool;

    private TimeSpan Cpu => replicas[0].Cpu + replicas[1].Cpu;

    /// <exception cref="ClinicException">The server is not on loopback or cannot be used, or time ran out.</exception>
    public static async Task<LoadReport> RunAsync(LoadPlan plan, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(plan.Limit);
        try
        {
            var (pace, survival) = await RunFleetAsync(plan, limit.Token);
            return new(pace, survival, await WorklistTrial.RunAsync(plan, limit.Token));
        }
        catch (Exception) when (limit.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw new ClinicException($"The run was stopped at its limit of {plan.Limit.TotalSeconds} s.");
        }
        catch (DbException fault)
        {
            throw new ClinicException($"The PostgreSQL server cannot be used. {fault.Message}", fault);
        }
    }

    private static async Task<(Pace, Survival)> RunFleetAsync(LoadPlan plan, CancellationToken stop)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(plan.Server, null, stop);
        await using var state = await ClinicState.OpenAsync(new() { Database = scratch.ConnectionString }, true, stop);
        await plan.Progress.WriteLineAsync($"Starting two replicas, and enrolling {plan.Devices} devices.");
        await using var first = await Replica.StartAsync(plan, scratch.ConnectionString, stop);
        await using var second = await Replica.StartAsync(plan, scratch.ConnectionString, stop);
        using var fleet = new SimulatedFleet(plan, [first.Address, second.Address]);
        await state.UseAsync<ClinicDb>(db => fleet.EnrolAsync(db, stop));
        var run = new LoadRun(plan, scratch, state, [first, second], fleet);

        // Each is said at once, so that a run which meets its limit later has not been for nothing.
        var pace = await run.TimeAsync(stop);
        await plan.Progress.WriteLineAsync($"{pace}");
        var survival = await run.EndureAsync(stop);
        await plan.Progress.WriteLineAsync($"{survival}");
        return (pace, survival);
    }

    private static async Task<TimeSpan> EachAsync<T>(
        IEnumerable<T> items, Func<T, CancellationToken, Task> work, CancellationToken stop)
    {
        var (start, options) = (Stopwatch.GetTimestamp(), new ParallelOptions { CancellationToken = stop });
        options.MaxDegreeOfParallelism = LoadPlan.AtOnce;
        await Parallel.ForEachAsync(items, options, async (item, cancellation) => await work(item, cancellation));
        return Stopwatch.GetElapsedTime(start);
    }

    private async Task<Pace> TimeAsync(CancellationToken stop)
    {
        var count = Math.Clamp(plan.Records / 4 / Turns, 1, MostInATurn);
        await plan.Progress.WriteLineAsync($"Timing {Turns} turns of {count} records, plain inserts and statuses.");
        await RunAsync("CREATE TABLE plain (id text PRIMARY KEY, bytes bytea NOT NULL)", stop);
        var warming = Math.Clamp(plan.Records / MostInATurn, 2, MostWarmingTurns);
        TimeSpan clinic = default, plain = default, cpu = default, statuses = default, statusCpu = default;
        var size = 0;

        // The turns below nought only warm the programs up.
        for (var turn = -warming; turn < Turns; turn++)
        {
            if (turn == 1 - warming)
            {
                // As autovacuum soon would. Done on empty tables, it would have each foreign key checked by a scan.
                await RunAsync("ANALYZE", stop);
            }

            if (turn == 0)
            {
                clinic = plain = cpu = statuses = statusCpu = default;
            }

            var uploads = Enumerable.Range(0, count).Select(_ => fleet.MakeRecord()).ToList();
            (size, cpu) = (uploads[0].Bytes.Length, cpu - Cpu);
            clinic += await EachAsync(uploads, fleet.UploadAsync, stop);
            cpu += Cpu;
            plain += await EachAsync(uploads, InsertAsync, stop);
            statusCpu -= Cpu;
            statuses += await EachAsync(uploads.Select(upload => upload.Device), fleet.ReportAsync, stop);
            statusCpu += Cpu;
        }

        await RunAsync("DROP TABLE plain", stop);
        double all = count * Turns;
        return new(
            size,
            all / clinic.TotalSeconds,
            all / plain.TotalSeconds,
            cpu.TotalMilliseconds / all,
            all / statuses.TotalSeconds,
            statusCpu.TotalMilliseconds / all);
    }

    private async Task<Survival> EndureAsync(CancellationToken stop)
    {
        await plan.Progress.WriteLineAsync($"Sending {plan.Devices} statuses and {plan.Records} records.");
        var (total, records, statuses) = (plan.Devices + plan.Records, fleet.Records.Count, fleet.Episodes.Count);

        // Numbers below Devices are statuses.
        var messages = Enumerable.Range(0, total).ToArray();
        new Random(1).Shuffle(messages);
        var time = await EachAsync(messages.Index(), SendAsync, stop);
        var (lost, doubled) = await state.UseAsync((ClinicDb db) => CompareAsync(db, stop));
        var bytes = (long)(await RunAsync("SELECT pg_database_size(current_database())", stop))!;
        return new(
            fleet.Episodes.Count - statuses,
            fleet.Records.Count - records,
            time.TotalSeconds,
            fleet.Repeated,
            lost,
            doubled,
            bytes / fleet.Records.Count);

        async Task SendAsync((int Place, int Number) message, CancellationToken cancellation)
        {
            if (message.Place == total / 3)
            {
                await plan.Progress.WriteLineAsync("Killing one replica.");
                replicas[0].Kill();
            }

            if (message.Place == total * 2 / 3)
            {
                await RestartAsync(cancellation);
            }

            if (message.Number < plan.Devices)
            {
                await fleet.ReportAsync(message.Number, cancellation);
                return;
            }

            // Some go twice at once, as when a device gives up on a slow answer.
            var upload = fleet.MakeRecord();
            await Task.WhenAll(Enumerable.Range(0, message.Number % ResentOneIn == 0 ? 2 : 1)
                .Select(_ => fleet.UploadAsync(upload, cancellation)));
        }
    }

    private async Task RestartAsync(CancellationToken stop)
    {
        if (plan.RestartCommand is not { } command)
        {
            await plan.Progress.WriteLineAsync("Cutting the database's connections, since no command restarts it.");
            await scratch.CloseAsync();
            await Task.Delay(Closed, stop);
            await scratch.ReopenAsync();
            Pool.Clear();
            return;
        }

        await plan.Progress.WriteLineAsync("Restarting the database.");
        const string Started = "SELECT pg_postmaster_start_time()";
        var before = await RunAsync(Started, stop);
        using var shell = Process.Start("/bin/sh", ["-c", $"exec >&2; {command}"]);
        await shell.WaitForExitAsync(stop);
        Pool.Clear();
        if (shell.ExitCode != 0 || Equals(before, await RunAsync(Started, stop)))
        {
            throw new ClinicException($"The command did not restart the database. Its exit code was {shell.ExitCode}.");
        }
    }

    private async Task<(int Lost, int Doubled)> CompareAsync(ClinicDb db, CancellationToken stop)
    {
        db.Database.SetCommandTimeout(0);
        var (sent, lost, doubled) = (fleet.Records, 0, 0);
        await CompareAsync(sent.Select(one => $"{one.Key} {one.Value.Sha256}"), db.Database.SqlQuery<string>(
            $"""
            SELECT r."Id" || ' ' || encode(sha256(c."Bytes"), 'hex') AS "Value"
            FROM "Records" r JOIN "RecordContents" c ON c."RecordId" = r."Id" WHERE r."PatientId" IS NOT NULL
            """));
        await CompareAsync(sent.Keys, db.Jobs.Select(job => job.Payload));
        await CompareAsync(
            sent.Where(one => one.Value.Urgent).Select(one => one.Key),
            db.Alerts.Where(alert => alert.RecordId != null).Select(alert => alert.RecordId!));
        await CompareAsync(fleet.Episodes, db.Episodes.Select(episode => episode.Id));
        return (lost + await db.Devices.CountAsync(device => device.StatusAt == null, stop), doubled);

        async Task CompareAsync(IEnumerable<string> acknowledged, IQueryable<string> query)
        {
            var (missing, extra) = Difference(acknowledged, await query.ToListAsync(stop));
            (lost, doubled) = (lost + missing, doubled + extra);
        }
    }

    internal static (int Lost, int Doubled) Difference(IEnumerable<string> acknowledged, List<string> stored)
    {
        var wanted = acknowledged.ToHashSet();
        var found = wanted.Intersect(stored).Count();
        return (wanted.Count - found, stored.Count - found);
    }

    private async Task InsertAsync(Upload upload, CancellationToken stop)
    {
        await using var command = Pool.CreateCommand("INSERT INTO plain VALUES ($1, $2)");
        command.Parameters.Add(new() { Value = upload.Id });
        command.Parameters.Add(new() { Value = upload.Bytes });
        await command.ExecuteNonQueryAsync(stop);
    }

    private async Task<object?> RunAsync(string sql, CancellationToken stop)
    {
        await using var command = Pool.CreateCommand(sql);
        command.CommandTimeout = 0;
        return await command.ExecuteScalarAsync(stop);
    }
}
