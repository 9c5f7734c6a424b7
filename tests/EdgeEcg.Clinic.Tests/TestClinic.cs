using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Clinic.Tests;

/// <summary>A real clinic on a free loopback port, with a clock that tests can move on.</summary>
public sealed partial class TestClinic : IAsyncLifetime
{
    public const string Api = "/api/v1/records";

    private readonly TempFolder _folder = new();
    private readonly MovableClock _clock = new();
    private readonly List<HttpClient> _clients = [];

    public ClinicServer Server { get; private set; } = null!;

    public ClinicState State => Server.State;

    public DateTime Now => _clock.GetUtcNow().UtcDateTime;

    public string Folder => _folder["state"];

    public static async Task<TestClinic> StartAsync()
    {
        var clinic = new TestClinic();
        await clinic.InitializeAsync();
        return clinic;
    }

    public async ValueTask InitializeAsync() => Server = await ClinicServer.StartAsync(
        new ClinicOptions { StateFolder = Folder, Urls = "http://127.0.0.1:0", Clock = _clock });

    public void Pass(TimeSpan time) => _clock.Ahead += time;

    public HttpClient Stranger(string? token = null, CookieContainer? cookies = null)
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            CookieContainer = cookies ?? new CookieContainer(),
        };
        var client = new HttpClient(handler) { BaseAddress = Server.Address, Timeout = TimeSpan.FromMinutes(5) };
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
        await Server.DisposeAsync();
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
