using EdgeEcg.Clinic.Load;
using EdgeEcg.Clinic.Tests;

[assembly: AssemblyFixture(typeof(Services))]

namespace EdgeEcg.Clinic.Tests;

public enum Backing
{
    Sqlite,
    Postgres,
}

/// <summary>The PostgreSQL server that the environment names. A test that needs it skips without.</summary>
public sealed class Services : IAsyncDisposable
{
    /// <summary>The trait of tests that choose their own database, or look at the browser. One run is enough.</summary>
    public const string Runs = "Runs", Once = "once";

    // Copying a database is much quicker than migrating one.
    private static readonly Lazy<Task<ScratchDatabase>> Template = new(async () =>
    {
        var template = await NewEmptyDatabaseAsync();
        await (await ClinicState.OpenAsync(new ClinicOptions { Database = template.ConnectionString })).DisposeAsync();
        await template.CloseAsync();
        return template;
    });

    private static readonly Lazy<Task<byte[]>> SqliteTemplate = new(async () =>
    {
        using var folder = new TempFolder();
        await (await ClinicState.OpenAsync(folder.Path)).DisposeAsync();
        return await File.ReadAllBytesAsync(folder["clinic.db"]);
    });

    /// <summary>What a test runs on unless it chooses. The whole suite is run once on each.</summary>
    public static Backing Usual =>
        Enum.Parse<Backing>(Environment.GetEnvironmentVariable("EDGE_ECG_TEST_DATABASE") ?? "sqlite", ignoreCase: true);

    private static string Server
    {
        get
        {
            var server = Environment.GetEnvironmentVariable("EDGE_ECG_POSTGRES");
            Assert.SkipWhen(server is null, "Set EDGE_ECG_POSTGRES to the connection string of a local PostgreSQL.");
            return server;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (Template is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await (await Template.Value).DisposeAsync();
        }
    }

    internal static Task<ScratchDatabase> NewEmptyDatabaseAsync() => ScratchDatabase.CreateAsync(Server);

    internal static async Task NewClinicFolderAsync(string path)
    {
        var database = await SqliteTemplate.Value;
        await File.WriteAllBytesAsync(Path.Combine(Directory.CreateDirectory(path).FullName, "clinic.db"), database);
    }

    internal static async Task<ScratchDatabase> NewClinicDatabaseAsync() =>
        await ScratchDatabase.CreateAsync(Server, await Template.Value);
}
