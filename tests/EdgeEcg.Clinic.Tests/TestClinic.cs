using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Load;
using EdgeEcg.Formats.Flagged;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Tests;

/// <summary>A real clinic on a free loopback port, with a clock that tests can move on.</summary>
/// <remarks>It runs on SQLite, or on PostgreSQL when <see cref="Services.Usual"/> says so.</remarks>
public sealed partial class TestClinic : IAsyncLifetime
{
    public const string Api = "/api/v1/records";

    private readonly TempFolder _folder = new();
    private readonly List<HttpClient> _clients = [];
    private readonly List<ClinicServer> _replicas = [];
    private readonly MovableClock _clock = new();
    private Backing? _backing;
    private Func<ClinicOptions, ClinicOptions> _change = options => options;

    internal ClinicServer Server { get; private set; } = null!;

    internal ClinicState State => Server.State;

    public DateTime Now => _clock.GetUtcNow().UtcDateTime;

    public string Folder => _folder["state"];

    internal ClinicOptions Options => _change(new ClinicOptions
    {
        StateFolder = Folder,
        Database = Postgres?.ConnectionString,
        Urls = "http://127.0.0.1:0",
        Clock = _clock,
    });

    /// <summary>Null on SQLite.</summary>
    internal ScratchDatabase? Postgres { get; private set; }

    internal static async Task<TestClinic> StartAsync(
        Backing? backing = null, Func<ClinicOptions, ClinicOptions>? change = null)
    {
        var clinic = new TestClinic { _backing = backing, _change = change ?? (options => options) };
        try
        {
            await clinic.InitializeAsync();
            return clinic;
        }
        catch
        {
            await clinic.DisposeAsync();
            throw;
        }
    }

    public async ValueTask InitializeAsync()
    {
        Postgres ??= (_backing ?? Services.Usual) == Backing.Postgres ? await Services.NewClinicDatabaseAsync() : null;

        // A test that asks for SQLite by name gets a folder that the clinic has made itself.
        if (_backing is null && Postgres is null && !Directory.Exists(Folder))
        {
            await Services.NewClinicFolderAsync(Folder);
        }

        Server = await ClinicServer.StartAsync(Options);
    }

    /// <summary>Another server on the same state, which shares nothing else with the first but the clock.</summary>
    internal async Task<ClinicServer> ReplicaAsync()
    {
        _replicas.Add(await ClinicServer.StartAsync(Options));
        return _replicas[^1];
    }

    /// <summary>Waits for what a background chore does, and wakes it sooner than its poll would.</summary>
    public async Task UntilAsync(Func<Task<bool>> done)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        while (!await done())
        {
            Server.Services.GetRequiredService<IChangeSignal>().Publish(Topics.Jobs | Topics.Alerts, null);
            await Task.Delay(100, patience.Token);
        }
    }

    public void Pass(TimeSpan time) => _clock.Ahead += time;

    internal HttpClient Stranger(string? token = null, CookieContainer? cookies = null, ClinicServer? server = null)
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            CookieContainer = cookies ?? new CookieContainer(),
        };
        var client = new HttpClient(handler) { Timeout = TimeSpan.FromMinutes(5) };
        client.BaseAddress = (server ?? Server).Address;
        client.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
        _clients.Add(client);
        return client;
    }

    public static Task<HttpResponseMessage> UploadAsync(HttpClient device, byte[] bytes) => device.PostAsync(
        Api, new ByteArrayContent(bytes) { Headers = { ContentType = new(FlaggedRecordCodec.MediaType) } });

    /// <summary>Sends a form as a browser would, with the anti-forgery field of the page that it is on.</summary>
    public static async Task<HttpResponseMessage> SubmitAsync(
        HttpClient browser, string page, string action, params (string Name, string Value)[] fields)
    {
        var form = fields.ToDictionary();
        form["__RequestVerificationToken"] = FormToken().Match(await browser.GetStringAsync(page)).Groups[1].Value;
        return await browser.PostAsync(action, new FormUrlEncodedContent(form));
    }

    public async ValueTask DisposeAsync()
    {
        _clients.ForEach(client => client.Dispose());
        foreach (var part in (IAsyncDisposable?[])[.. _replicas, Server, Postgres])
        {
            await (part?.DisposeAsync() ?? ValueTask.CompletedTask);
        }

        _folder.Dispose();
    }

    [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
    private static partial Regex FormToken();

    private sealed class MovableClock : TimeProvider
    {
        public TimeSpan Ahead { get; set; }

        public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;
    }
}
