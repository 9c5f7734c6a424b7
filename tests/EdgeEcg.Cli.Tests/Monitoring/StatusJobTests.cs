using System.Net;
using System.Security.Cryptography;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Signals;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>The status message and its reply, between the whole monitor and a real clinic.</summary>
public sealed class StatusJobTests : IDisposable
{
    private readonly Bench _bench = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task What_ended_offline_reaches_the_clinic_with_outbox_send_and_is_not_listed_as_a_record()
    {
        var run = await _bench.ReplayAsync(_bench.Record(Bench.LastingFibrillation), "--model", "rules");
        Assert.Equal(run.Ids.Order(), (await _bench.OutboxAsync("list", "--json")).Ids.Order());
        await using var clinic = await _bench.StartClinicAsync();

        var sent = await _bench.OutboxAsync("send", "--server", $"{clinic.Address}");

        Assert.EndsWith("Nothing waits.", sent.Error.Trim());
        Assert.NotEmpty(run.OfType("episode"));
        Assert.Equal(
            (run.OfType("episode").Count, 1),
            await clinic.State.UseAsync(async (ClinicDb db) =>
                (await db.Episodes.CountAsync(Cancellation), await db.Days.CountAsync(Cancellation))));
    }

    [Theory]
    [InlineData(404)]
    [InlineData(501)]
    [InlineData(null)]
    public async Task A_server_that_has_only_the_records_route_gets_the_records(int? otherwise)
    {
        var run = await _bench.ReplayAsync(_bench.Record(Bench.LastingFibrillation), "--model", "rules");
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        await using var server = builder.Build();
        server.Run(async http =>
        {
            if (http.Request.Path == "/api/v1/records")
            {
                using var body = new MemoryStream();
                await http.Request.Body.CopyToAsync(body);
                var (id, sha256) = (FlaggedRecordCodec.Decode(body.ToArray()).Id, SHA256.HashData(body.ToArray()));
                await http.Response.WriteAsync($$"""{"id":"{{id}}","sha256":"{{Convert.ToHexStringLower(sha256)}}"}""");
            }
            else if (otherwise is { } status)
            {
                http.Response.StatusCode = status;
            }
            else
            {
                http.Abort();
            }
        });
        await server.StartAsync(Cancellation);

        // As on a device that has yet to learn the time.
        var record = _bench.Stored(run.Ids[0]) with { Id = FlaggedRecord.NewId() };
        using (var outbox = new Outbox(_bench.State))
        {
            outbox.Add(record, FlaggedRecordCodec.Encode(record), new("boot", DateTimeOffset.UnixEpoch));
        }

        var sent = await _bench.OutboxAsync("send", "--server", server.Urls.Single(), "--json");

        Assert.Equal(0, sent.Exit);
        Assert.Equal([.. run.Ids, record.Id], sent.Ids);
    }

    [Fact]
    public async Task A_stretch_that_a_clinician_asks_for_comes_from_the_ring_of_an_earlier_run()
    {
        await using var clinic = await _bench.StartClinicAsync();
        const string Ring = ""","ring":{"hours":1,"keep_free_mb":1}}""";
        File.WriteAllText(_bench.Settings, File.ReadAllText(_bench.Settings).Replace("}", Ring));
        var ecg = _bench.Record(250, [Lead.I, Lead.II], Bench.Sinus with { DurationS = 150 });
        await _bench.ReplayAsync(ecg, "--model", "rules");
        var first = RingBlock.Of(
            new DirectoryInfo(Path.Combine(_bench.State, "ring")).GetFiles().MinBy(file => file.Name)!)!;
        var start = first.Start.AddSeconds(45);
        await clinic.State.UseAsync(async (ClinicDb db, StretchOrders orders) =>
        {
            await orders.AskAsync(await db.Devices.SingleAsync(Cancellation), start.UtcDateTime, 30);
            return true;
        });

        // A recording so short that it lies after the stretch.
        var run = await _bench.ReplayAsync(
            _bench.Record(Bench.Sinus with { DurationS = 12 }), "--server", $"{clinic.Address}");

        Assert.Equal((0, 1), (run.Exit, (int)run.Summary["sent"]!));
        var listed = await clinic.State.ListRecordsAsync(Cancellation).SingleAsync(Cancellation);
        var record = FlaggedRecordCodec.Decode(await clinic.State.ReadRecordAsync(listed.Id, Cancellation));
        var order = await clinic.State.UseAsync((ClinicDb db) => db.StretchOrders.SingleAsync(Cancellation));
        Assert.Equal(
            ("request", "normal", start, 30, $"{order.Id:N}"),
            (record.Kind, record.Verdict, record.RecordedAt, record.Waveform.Seconds, record.RequestId));
        Assert.Equal((1, ""), (order.Records, order.Note ?? ""));
    }
}
