using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.LocalPage;

public sealed partial class AccessTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("off", null)]
    [InlineData("http://localhost:0", "http://127.0.0.1:0")]
    [InlineData("http://[::1]:81; https://0.0.0.0:5443", "http://[::1]:81;https://0.0.0.0:5443")]
    public void The_urls_are_rebuilt_from_addresses(string text, string? urls) =>
        Assert.Equal(urls, PageSettings.Keys[0].Apply(new(), text).Page.Urls);

    [Theory]
    [InlineData("http://0.0.0.0:5081")]
    [InlineData("http://127.0.0.1:5081;http://192.0.2.1:5081")]
    [InlineData("https://monitor.example:5443")]
    [InlineData("5081")]
    [InlineData("")]
    public void Plain_http_on_a_network_and_what_is_no_address_are_refused(string text) =>
        Assert.Throws<FormatException>(() => PageSettings.Keys[0].Apply(new(), text));

    [Fact]
    public void No_port_is_opened_unless_asked() =>
        Assert.Empty(PageServices.For(new Switchboard(new(), Montage.TwelveLead, TimeProvider.System, _ => { })));

    [Fact]
    public async Task A_port_that_is_taken_is_a_fault_until_it_is_free()
    {
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        await using var bench = Open($"http://{squatter.LocalEndpoint}");
        await Listener.Until(() => bench.Board.Condition.Faults.ContainsKey(PageServer.NotServed));

        squatter.Stop();
        await Listener.Until(() =>
        {
            bench.Time.Advance(TimeSpan.FromSeconds(10));
            return bench.Board.Condition.Faults.IsEmpty;
        });
        Assert.NotNull((await bench.GetAsync())["trace"]);
    }

    [Theory]
    [InlineData("Host", "rebound.example", "GET")]
    [InlineData("X-Forwarded-For", "192.0.2.7", "GET")]
    [InlineData("Sec-Fetch-Site", "cross-site", "GET")]
    [InlineData("Sec-Fetch-Site", "same-site", "GET")]
    [InlineData("Origin", "http://127.0.0.1:1", "POST")]
    [InlineData("Origin", null, "POST")]
    public async Task Another_site_can_neither_read_nor_command(string header, string? value, string method)
    {
        await using var bench = Open("http://127.0.0.1:0");
        using var client = PageBench.Client(await bench.Listening);
        client.DefaultRequestHeaders.Remove(header);
        if (value is not null)
        {
            client.DefaultRequestHeaders.Add(header, value);
        }

        using var response = method == "GET"
            ? await client.GetAsync("/api/state", Token)
            : await client.PostAsJsonAsync("/api/symptom", new { }, Token);

        Assert.Equal("""{"problem":"foreign"}""", await response.Content.ReadAsStringAsync(Token));
        Assert.Contains("default-src 'none'", response.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Null(bench.Board.TakeOrder());
    }

    [Fact]
    public async Task A_body_that_is_wrong_or_too_large_is_refused()
    {
        await using var bench = Open("http://127.0.0.1:0");

        Assert.Equal("failed", await bench.PostAsync("/api/symptom", new { note = 7 }));
        Assert.Equal("long-note", await bench.PostAsync("/api/symptom", new { note = new string('a', 501) }));
        Assert.Equal("failed", await bench.PostAsync("/api/symptom", new { note = new string('a', 9000) }));
        Assert.Null(bench.Board.TakeOrder());
    }

    [Fact]
    public async Task A_phone_sees_nothing_until_it_is_paired_and_stays_paired_through_a_restart()
    {
        string cookie;
        await using (var bench = Open())
        {
            using var phone = await PhoneOf(bench);
            Assert.Equal(HttpStatusCode.Unauthorized, await Status(phone));
            Assert.Equal(HttpStatusCode.Unauthorized, (await Post(phone, "/api/symptom")).StatusCode);
            Assert.Equal("", await (await Post(phone, "/api/pairing/code")).Content.ReadAsStringAsync(Token));
            var code = await Code(bench);
            Assert.Contains(bench.Log, line => line.Contains($"{code![..4]} {code[4..]}"));

            cookie = (await Post(phone, "/api/pairing/pair", code)).Headers.GetValues("Set-Cookie").Single();
            Assert.Contains("\"pairing\":null", await phone.GetStringAsync("/api/state", Token));
            Assert.Equal(HttpStatusCode.Forbidden, (await Post(phone, "/api/pairing/forget")).StatusCode);
            Assert.Equal(HttpStatusCode.Forbidden, (await Post(phone, "/api/pairing/pair", code)).StatusCode);
        }

        await using var restarted = Open();
        using var again = await PhoneOf(restarted);
        again.DefaultRequestHeaders.Add("Cookie", cookie.Split(';')[0]);
        Assert.Equal(HttpStatusCode.OK, await Status(again));
        Assert.DoesNotContain(cookie.Split(';', '=')[1], File.ReadAllText(_folder["page/pairings"]));

        await restarted.PostAsync("/api/pairing/forget", new { });
        Assert.Equal(HttpStatusCode.Unauthorized, await Status(again));
    }

    [Fact]
    public async Task When_the_wear_period_ends_its_phone_sees_no_more_and_its_symptom_is_not_shown()
    {
        await using var bench = Open();
        using var phone = await PhoneOf(bench);
        await Post(phone, "/api/pairing/code");
        await Post(phone, "/api/pairing/pair", await Code(bench));
        await Post(phone, "/api/symptom");
        Assert.NotNull((await bench.GetAsync())["symptom"]);

        bench.Board.TellWearEnded();

        Assert.Equal(HttpStatusCode.Unauthorized, await Status(phone));
        Assert.Null((await bench.GetAsync())["symptom"]);
    }

    [Fact]
    public async Task Wrong_guesses_void_the_code_and_bar_a_new_one_until_it_would_have_expired()
    {
        await using var bench = Open();
        using var phone = await PhoneOf(bench);
        await Post(phone, "/api/pairing/code");
        var code = await Code(bench);
        for (var i = 0; i < Pairings.MostAttempts; i++)
        {
            await Post(phone, "/api/pairing/code");
            await Post(phone, "/api/pairing/pair", "1");
        }

        Assert.Equal(HttpStatusCode.Forbidden, (await Post(phone, "/api/pairing/pair", code)).StatusCode);
        Assert.Equal(HttpStatusCode.TooManyRequests, (await Post(phone, "/api/pairing/code")).StatusCode);

        bench.Time.Advance(Pairings.CodeLife);
        await Post(phone, "/api/pairing/code");
        code = await Code(bench);
        Assert.NotNull(code);
        bench.Time.Advance(Pairings.CodeLife);
        Assert.Equal(HttpStatusCode.Forbidden, (await Post(phone, "/api/pairing/pair", code)).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, await Status(phone));
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>The https address, from the log.</summary>
    internal static async Task<Uri> PhoneAddress(PageBench bench)
    {
        await bench.Listening;
        return new Uri(HttpsAddress().Match(string.Join('\n', bench.Log)).Value);
    }

    [GeneratedRegex(@"https://\S+")]
    private static partial Regex HttpsAddress();

    private static async Task<HttpClient> PhoneOf(PageBench bench) => PageBench.Client(await PhoneAddress(bench));

    private static async Task<string?> Code(PageBench bench) => (string?)(await bench.GetAsync())["pairing"]!["code"];

    private static Task<HttpResponseMessage> Post(HttpClient phone, string path, string? code = null) =>
        phone.PostAsJsonAsync(path, new { code }, Token);

    private static async Task<HttpStatusCode> Status(HttpClient phone) =>
        (await phone.GetAsync("/api/state", Token)).StatusCode;

    private PageBench Open(string urls = "http://127.0.0.1:0;https://127.0.0.1:0") =>
        new(new() { State = _folder.Path, Page = new() { Urls = urls } });
}
