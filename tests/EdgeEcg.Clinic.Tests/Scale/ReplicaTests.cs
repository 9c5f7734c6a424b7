using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class ReplicaTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    [Fact]
    [Trait(Services.Runs, Services.Once)]
    public async Task Replicas_that_start_together_on_an_empty_database_migrate_it_once_and_share_one_key()
    {
        await using var database = await Services.NewEmptyDatabaseAsync();
        using var folder = new TempFolder();
        var options = new ClinicOptions
        {
            Database = database.ConnectionString,
            StateFolder = folder["unused"],
            Urls = "http://127.0.0.1:0",
        };
        var none = await Assert.ThrowsAsync<ClinicException>(() => ClinicState.OpenAsync(options, create: false));
        Assert.Contains("no clinic", none.Message);

        var servers = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Task.Run(() => ClinicServer.StartAsync(options))));

        var counts = await servers[0].State.UseAsync(
            async (ClinicDb db) => (await db.Sites.CountAsync(), await db.DataProtectionKeys.CountAsync()));
        await Task.WhenAll(servers.Select(server => server.DisposeAsync().AsTask()));
        Assert.Equal((1, 1), counts);
        Assert.False(Directory.Exists(options.StateFolder));
    }

    [Fact]
    [Trait(Services.Runs, Services.Once)]
    public async Task A_session_a_record_and_its_news_cross_replicas_also_after_the_database_was_away()
    {
        await using var clinic = await StartAsync(Backing.Postgres);
        var (cookies, device, record) = (new CookieContainer(), await clinic.DeviceAsync(), SampleRecords.New(1));
        await clinic.ReaderAsync(cookies: cookies);
        var other = await clinic.ReplicaAsync();
        var reader = clinic.Stranger(cookies: cookies, server: other);

        await clinic.Postgres!.CloseAsync();
        var refused = await UploadAsync(device, record.Bytes());
        Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
        Assert.NotNull(refused.Headers.RetryAfter);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await reader.GetAsync("/")).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await clinic.Stranger().GetAsync("/healthz")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await clinic.Stranger().GetAsync("/healthz/live")).StatusCode);
        using var listener = other.Services.GetRequiredService<IChangeSignal>().Listen(Topics.Records, Site.FirstId);
        await clinic.Postgres.ReopenAsync();

        // First for what it may have missed, and then for the record.
        Assert.True(await listener.WaitAsync(Patience, CancellationToken.None));
        await clinic.UntilAsync(async () => (await UploadAsync(device, record.Bytes())).IsSuccessStatusCode);
        Assert.True(await listener.WaitAsync(Patience, CancellationToken.None));
        await clinic.UntilAsync(async () => (await reader.GetAsync("/healthz")).IsSuccessStatusCode);
        Assert.Equal(record.Bytes(), await reader.GetByteArrayAsync($"{Api}/{record.Id}/content"));
    }

    [Fact]
    [Trait(Services.Runs, Services.Once)]
    public async Task Text_that_PostgreSQL_cannot_hold_turns_nobody_away()
    {
        await using var clinic = await StartAsync(Backing.Postgres);
        var record = SampleRecords.New(1) with { Findings = [], Reasons = ["a\0b"] };

        Assert.Equal(
            HttpStatusCode.Created, (await UploadAsync(await clinic.DeviceAsync(), record.Bytes())).StatusCode);

        string[] ids = ["\0", "\uD800", record.Id];
        Assert.Equal(1, await clinic.DbAsync(db => db.Records.CountAsync(r => ids.Contains(r.Id) && r.Kind != ids[0])));
        Assert.Equal(
            HttpStatusCode.OK, (await (await clinic.ReaderAsync()).GetAsync("/?finding=symptom&who=%00")).StatusCode);
    }

    [Fact]
    public async Task A_dead_replicas_job_is_taken_when_its_lease_ends_and_one_that_keeps_failing_is_given_up()
    {
        await using var clinic = await StartAsync();
        var lease = clinic.Now.AddHours(1);
        await clinic.DbAsync(db =>
        {
            db.Add(new Job { Kind = "second-opinion", Payload = "no such record", DueAt = lease, Attempts = 1 });
            db.Add(new Job { Kind = "notice", Payload = "garbled", DueAt = clinic.Now, Attempts = 6 });
            return db.SaveChangesAsync();
        });

        await clinic.UntilAsync(() => clinic.DbAsync(db => db.Jobs.AnyAsync(job => job.LastFault != null)));
        Assert.Equal([1, 7], await clinic.DbAsync(db => db.Jobs.Select(job => job.Attempts).Order().ToListAsync()));
        clinic.Pass(TimeSpan.FromHours(5));

        await clinic.UntilAsync(() => clinic.DbAsync(db => db.Jobs.AllAsync(job => job.DueAt == null)));
        Assert.Equal("garbled", (await clinic.DbAsync(db => db.Jobs.SingleAsync())).Payload);
        Assert.Contains("given up: 1", await (await clinic.StaffAsync(Role.Administrator)).ReadAsync("/api/v1/health"));
    }
}
