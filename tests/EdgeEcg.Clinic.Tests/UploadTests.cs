using System.Net;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class UploadTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task A_record_is_stored_as_sent_and_its_resend_gets_the_same_acknowledgement()
    {
        var (device, record) = (await clinic.DeviceAsync("ward 3"), SampleRecords.New());
        foreach (var status in new[] { HttpStatusCode.Created, HttpStatusCode.OK })
        {
            var response = await UploadAsync(device, record.Bytes());
            Assert.Equal(status, response.StatusCode);
            Assert.Equal(
                $$"""{"id":"{{record.Id}}","sha256":"{{Convert.ToHexStringLower(SHA256.HashData(record.Bytes()))}}"}""",
                await response.Content.ReadAsStringAsync());
        }

        var stored = Assert.Single(await clinic.State.ListRecordsAsync().ToListAsync(), r => r.Id == record.Id);
        Assert.Equal(("ward 3", "atrial fibrillation", 112.0), (stored.Device, stored.Headline, stored.HeartRateBpm));
        Assert.Equal("2026-03-01T08:00:00.0000000Z", stored.RecordedAt.ToString("O"));
        Assert.Equal(record.Bytes(), await clinic.State.ReadRecordAsync(record.Id));
        var reader = await clinic.ReaderAsync();
        Assert.Equal(record.Bytes(), await reader.GetByteArrayAsync($"{Api}/{record.Id}/content"));
    }

    [Fact]
    public async Task Resends_that_arrive_at_once_store_one_record()
    {
        var (device, record) = (await clinic.DeviceAsync(), SampleRecords.New());

        var responses = await Task.WhenAll(Enumerable.Range(0, 12).Select(_ => UploadAsync(device, record.Bytes())));

        Assert.Single(responses, response => response.StatusCode == HttpStatusCode.Created);
        Assert.Equal(11, responses.Count(response => response.StatusCode == HttpStatusCode.OK));
        Assert.Single(await clinic.State.ListRecordsAsync().ToListAsync(), stored => stored.Id == record.Id);
    }

    [Fact]
    public async Task Uploads_that_arrive_together_each_get_their_own_site_patient_and_answer()
    {
        var elsewhere = await clinic.SiteAsync();
        Wearer[] wearers = [await clinic.WearerAsync(), await clinic.WearerAsync(site: elsewhere)];
        var (resent, stranger) = (SampleRecords.New(1), clinic.Stranger("ecg_unknown"));
        await UploadAsync(wearers[0].Device, resent.Bytes());
        var sent = Enumerable.Range(0, 12).Select(i => (From: wearers[i % 2], Record: SampleRecords.New(1))).ToList();

        var responses = await Task.WhenAll(
        [
            .. sent.Select(one => UploadAsync(one.From.Device, one.Record.Bytes())),
            UploadAsync(wearers[0].Device, resent.Bytes()),
            UploadAsync(stranger, resent.Bytes()),
        ]);

        Assert.Equal([.. sent.Select(_ => 201), 200, 401], responses.Select(response => (int)response.StatusCode));
        foreach (var (from, record) in sent)
        {
            var stored = await clinic.StoredAsync(record.Id);
            Assert.Equal((from.Patient.SiteId, from.Patient.Id), (stored.SiteId, stored.PatientId));
            Assert.Equal(record.Bytes(), await clinic.State.ReadRecordAsync(record.Id));
        }
    }

    [Fact]
    public async Task Rows_that_share_a_key_are_refused_as_a_conflict_and_none_beside_them_is_kept()
    {
        var site = new Site { Name = "twice" };
        object[] rows = [new Fact { Name = "beside", Value = "" }, site, new Site { Id = site.Id, Name = "again" }];

        await clinic.DbAsync(
            db => Assert.ThrowsAsync<DbUpdateException>(() => clinic.State.Database.InsertAsync(db, rows)));

        Assert.False(await clinic.DbAsync(db => db.Facts.AnyAsync(fact => fact.Name == "beside")));
    }

    [Fact]
    public async Task A_taken_id_cannot_be_overwritten_by_its_own_device_or_claimed_by_another()
    {
        var (device, record) = (await clinic.DeviceAsync(), SampleRecords.New());
        await UploadAsync(device, record.Bytes());
        var changed = record with { Kind = "vt" };

        await AssertProblemAsync(409, "other content", await UploadAsync(device, changed.Bytes()));
        await AssertProblemAsync(409, "Another device", await UploadAsync(await clinic.DeviceAsync(), record.Bytes()));
        Assert.Equal(record.Bytes(), await clinic.State.ReadRecordAsync(record.Id));
    }

    [Fact]
    public async Task Damaged_and_newer_records_are_refused_with_their_cause()
    {
        var (device, record) = (await clinic.DeviceAsync(), SampleRecords.New());
        var (flipped, newer) = (record.Bytes(), record.Bytes());
        flipped[40] ^= 1;
        newer[4] = 99;
        SHA256.HashData(newer.AsSpan(..^32)).CopyTo(newer.AsSpan(^32));

        await AssertProblemAsync(400, "not an EdgeEcg record", await UploadAsync(device, []));
        await AssertProblemAsync(400, "checksum", await UploadAsync(device, flipped));
        await AssertProblemAsync(400, "cut short", await UploadAsync(device, record.Bytes()[..^9]));
        await AssertProblemAsync(400, "version 99", await UploadAsync(device, newer));
        Assert.Null(await clinic.State.ReadRecordAsync(record.Id));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_body_past_the_limit_is_refused_whether_or_not_it_states_its_length(bool chunked)
    {
        var device = await clinic.DeviceAsync();
        device.DefaultRequestHeaders.TransferEncodingChunked = chunked;
        var tooLarge = new byte[FlaggedRecordLimits.MostBytes + 1];

        await AssertProblemAsync(400, "not an", await UploadAsync(device, tooLarge[1..]));
        await AssertProblemAsync(413, "8388608", await UploadAsync(device, tooLarge));
    }

    [Fact]
    public async Task Paging_meets_each_record_once_while_more_arrive()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var expected = new List<string>();
        for (var i = 0; i < 5; i++)
        {
            expected.Insert(0, await device.SendAsync(SampleRecords.New(1)));
        }

        var met = new List<string>();
        for (var next = $"{Api}?limit=2"; next is not null;)
        {
            var page = JsonNode.Parse(await reader.GetStringAsync(next))!;
            met.AddRange(page["records"]!.AsArray().Select(record => (string)record!["id"]!));
            next = (string?)page["next"];
            await UploadAsync(device, SampleRecords.New(1).Bytes());
        }

        Assert.Equal(expected, met);
    }

    [Theory]
    [InlineData("?limit=0", 400, "limit")]
    [InlineData("?limit=501", 400, "limit")]
    [InlineData("?before=yesterday", 400, "before")]
    [InlineData("/00000000/content", 404, "no such record")]
    public async Task A_reader_who_asks_for_the_impossible_is_told_why(string rest, int status, string cause) =>
        await AssertProblemAsync(status, cause, await (await clinic.ReaderAsync()).GetAsync(Api + rest));

    private static async Task AssertProblemAsync(int status, string cause, HttpResponseMessage response)
    {
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        Assert.Contains(cause, (string?)JsonNode.Parse(await response.Content.ReadAsStringAsync())!["detail"]);
    }
}
