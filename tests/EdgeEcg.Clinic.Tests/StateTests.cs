using System.Net;
using System.Text;
using EdgeEcg.Clinic.Data;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class StateTests
{
    [Fact]
    public void Both_providers_have_the_same_migrations_and_they_are_up_with_the_model()
    {
        using ClinicDb sqlite = DesignTimeClinicDb.Sqlite(), postgres = DesignTimeClinicDb.Postgres();

        Assert.All([sqlite, postgres], db => Assert.False(
            db.Database.HasPendingModelChanges(), "Run src/EdgeEcg.Clinic/Data/add-migration NAME."));
        Assert.Equal(Names(sqlite), Names(postgres));

        static IEnumerable<string> Names(ClinicDb db) => db.Database.GetMigrations().Select(id => id.Split('_', 2)[1]);
    }

    [Fact]
    public async Task Records_tokens_and_sessions_outlast_a_restart()
    {
        await using var clinic = await StartAsync();
        var token = await clinic.State.AddDeviceAsync("pi");
        var (cookies, record) = (new CookieContainer(), SampleRecords.New());
        await clinic.ReaderAsync(cookies: cookies);
        await UploadAsync(clinic.Stranger(token), record.Bytes());

        await clinic.Server.DisposeAsync();
        await clinic.InitializeAsync();

        Assert.Equal(HttpStatusCode.OK, (await UploadAsync(clinic.Stranger(token), record.Bytes())).StatusCode);
        Assert.Contains(record.Id, await clinic.Stranger(cookies: cookies).GetStringAsync(Api));
    }

    [Fact]
    public async Task The_files_are_the_owners_alone_and_hold_no_token()
    {
        await using var clinic = await StartAsync(Backing.Sqlite);
        var (token, link) = (await clinic.State.AddDeviceAsync("ward-pi"), await clinic.LinkAsync());
        await clinic.ReaderAsync();

        var entries = new DirectoryInfo(clinic.Folder).GetFileSystemInfos("*", SearchOption.AllDirectories);
        Assert.Contains(entries, entry => entry.Name == "clinic.db-wal");
        if (!OperatingSystem.IsWindows())
        {
            const int GroupAndOthers = 0b000_111_111;
            Assert.All(
                entries.Append(new DirectoryInfo(clinic.Folder)),
                entry => Assert.Equal(0, (int)entry.UnixFileMode & GroupAndOthers));
        }

        await clinic.Server.DisposeAsync();
        var stored = Encoding.Latin1.GetString(await File.ReadAllBytesAsync(Path.Combine(clinic.Folder, "clinic.db")));
        Assert.Contains("ward-pi", stored);
        Assert.DoesNotContain(token, stored);
        Assert.DoesNotContain(link.Query.Split('=')[1], stored);
    }

    [Fact]
    public async Task A_database_that_fails_acknowledges_nothing_and_fails_the_health_check()
    {
        await using var clinic = await StartAsync(Backing.Sqlite);
        var (device, record) = (await clinic.DeviceAsync(), SampleRecords.New());
        const long FlushesEachCommit = 2;
        Assert.Equal(FlushesEachCommit, Run(clinic.Folder, "PRAGMA synchronous"));
        Run(clinic.Folder, "ALTER TABLE RecordContents RENAME TO Aside");

        var failed = await UploadAsync(device, record.Bytes());

        Assert.Equal(HttpStatusCode.InternalServerError, failed.StatusCode);
        Assert.Equal("application/problem+json", failed.Content.Headers.ContentType?.MediaType);
        Run(clinic.Folder, "ALTER TABLE Aside RENAME TO RecordContents");
        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(device, record.Bytes())).StatusCode);
        Run(clinic.Folder, "ALTER TABLE Records RENAME TO Aside");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await device.GetAsync("/healthz")).StatusCode);
    }

    [Fact]
    public async Task Commands_that_start_together_on_a_new_folder_all_succeed()
    {
        using var folder = new TempFolder();

        await Task.WhenAll(Enumerable.Range(0, 4).Select(i => Task.Run(async () =>
        {
            await using var state = await ClinicState.OpenAsync(folder["new"]);
            await state.AddDeviceAsync($"pi {i}");
        })));

        Assert.Equal(4L, Run(folder["new"], "SELECT count(*) FROM Devices"));
    }

    [Fact]
    public async Task A_migration_that_was_killed_does_not_block_the_next_start()
    {
        using var folder = new TempFolder();
        Run(folder.Path, """
            CREATE TABLE __EFMigrationsLock (Id INTEGER PRIMARY KEY, Timestamp TEXT NOT NULL);
            INSERT INTO __EFMigrationsLock VALUES (1, '2026-01-01')
            """);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));

        await using var state = await ClinicState.OpenAsync(folder.Path, cancellation: patience.Token);

        Assert.True(await state.AddStaffAsync("first"));
    }

    [Fact]
    public async Task A_database_from_a_newer_version_is_left_alone()
    {
        await using var clinic = await StartAsync();
        await clinic.DbAsync(db => db.Database.ExecuteSqlRawAsync(
            """INSERT INTO "__EFMigrationsHistory" VALUES ('29990101000000_Later', '99.0')"""));

        var fault = await Assert.ThrowsAsync<ClinicException>(() => ClinicState.OpenAsync(clinic.Options));

        Assert.Contains("newer", fault.Message);
    }

    private static object? Run(string folder, string sql)
    {
        using var connection = new SqliteConnection($"{new StateFolder(folder).ConnectionString};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
