using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Playwright;
using static EdgeEcg.Monitor.Tests.Hearts;
using static Microsoft.Playwright.Assertions;

namespace EdgeEcg.Monitor.Tests.LocalPage;

public sealed class BrowserTests : IDisposable
{
    private const string Markup = "<img src=x>";

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _errors = [];

    [Fact]
    public async Task A_wearer_sees_the_trace_a_loose_electrode_replies_warnings_and_a_lost_device()
    {
        await using var browser = await Browser.OpenAsync();
        await using var bench = new PageBench(
            new() { State = _folder.Path, Patient = new() { Placement = Placement.Torso } });
        var page = await Open(await browser.NewPageAsync(Browser.PhoneWidth), await bench.Listening);
        await Expect(page.Locator("#status-title")).ToHaveTextAsync("Not recording");

        bench.Play(Sinus(9));
        bench.Board.Update(now => now with { HeartRateBpm = 70.2, BatteryPercent = 81, Link = LinkState.Online });
        await Expect(page.Locator("#now")).ToContainTextAsync(new Regex(@"Recording[\s\S]*70"));
        await Listener.Until(() => page.EvaluateAsync<bool>(
            "trace.getContext('2d').getImageData(0, 0, trace.width, 75).data.some(Boolean)").Result);
        await page.GetByRole(AriaRole.Button, new() { Name = "I feel something" }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Dizzy" }).ClickAsync();
        await Expect(page.Locator("#feel-state")).ToContainTextAsync("You added: Dizzy");
        Assert.Equal(
            [new Order.Symptom(), new Order.Symptom("Dizzy")], [bench.Board.TakeOrder(), bench.Board.TakeOrder()]);

        bench.Play(Sinus(1), Electrodes.LA);
        bench.Board.Update(now => now with { UnreadableSeconds = 10 });
        await Expect(page.Locator("#status-text")).ToContainTextAsync("could be missed. Put LA back on");
        bench.Board.Update(now => now with { UnreadableSeconds = 0 });
        bench.Board.SetFault("charging-while-worn", "Charging.");
        bench.Board.SetFault("of-a-later-version", "Something new.");
        bench.Board.Update(now => now with
        {
            Link = LinkState.BadCertificate,
            Waiting = 3,
            Urgent = new("vt", bench.Time.GetUtcNow()),
            Messages = [new("m1", bench.Time.GetUtcNow(), Markup)],
        });
        await Expect(page.Locator("#urgent")).ToContainTextAsync("Get emergency care now");
        await Expect(page.Locator("#rate")).ToHaveTextAsync("–");
        await Expect(page.Locator("#charging")).ToBeVisibleAsync();
        await Expect(page.Locator("#body .off")).ToHaveTextAsync("LA");
        await Expect(page.Locator("#loose")).ToContainTextAsync("Under the left collarbone");
        await Expect(page.Locator("#device")).ToContainTextAsync(
            new Regex(@"81 %[\s\S]*Certificate problem[\s\S]*3[\s\S]*is not working"));
        await Expect(page.Locator("#messages")).ToContainTextAsync(Markup);
        await Check(page);

        await page.GetByRole(AriaRole.Button, new() { Name = "I have seen this" }).ClickAsync();
        await Expect(page.Locator("#urgent")).ToContainTextAsync("If you have not called");
        Assert.Null(bench.Board.Condition.Urgent);

        bench.Board.Update(now => now with { Urgent = new("vf", bench.Time.GetUtcNow()), HeartRateBpm = null });
        await Expect(page.Locator("#status-text")).ToContainTextAsync("Check the person before the electrodes");
        await Expect(page.Locator("#seen")).ToBeVisibleAsync();
        await bench.DisposeAsync();
        await Expect(page.Locator("#lost")).ToBeVisibleAsync();
        await Expect(page.Locator("#live")).ToBeHiddenAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "中文" }).ClickAsync();
        await Expect(page.GetByText("请立即就医急救")).ToBeVisibleAsync();
        await Check(page);
    }

    [Fact]
    public async Task A_health_worker_screens_prints_at_true_scale_and_is_stopped_from_mixing_people_up()
    {
        await using var browser = await Browser.OpenAsync();
        await using var bench = new PageBench(new() { State = _folder.Path, Profile = Profile.Clinic });
        var page = await Open(await browser.NewPageAsync(), await bench.Listening);
        var other = await Open(await browser.NewPageAsync(Browser.PhoneWidth, "zh-CN"), await bench.Listening);
        bench.Play(Sinus(1));
        await other.GetByLabel("编号", new() { Exact = true }).FillAsync("half typed");
        await Check(other);
        await Enter(page, Markup);
        await Expect(page.Locator("#record")).ToBeDisabledAsync();
        await Expect(other.Locator("#elsewhere")).ToBeVisibleAsync();

        bench.Play(Sinus(23));
        await page.GetByRole(AriaRole.Button, new() { Name = $"Record {Markup}" }).DblClickAsync();
        await page.ReloadAsync();
        await Expect(page.Locator("#recording")).ToBeVisibleAsync();

        // Waves this tall would run over the printed page if the rows grew with them.
        bench.Play(Fibrillation(10) with { Gain = 2.6 });
        await Expect(page.Locator("#result")).ToContainTextAsync("atrial fibrillation");
        await Expect(other.Locator("#result")).ToContainTextAsync("心房颤动");
        var reply = new ClinicMessage("m1", bench.Time.GetUtcNow(), "Refer.", bench.Told.Single().Id);
        bench.Board.Update(now => now with { Messages = [reply] });
        await Expect(page.Locator("#people li")).ToContainTextAsync(new Regex($"{Markup}.*Refer"));
        await Check(page);

        await page.GetByRole(AriaRole.Link, new() { Name = "Print" }).ClickAsync();
        await Expect(page.Locator("#print")).ToBeEnabledAsync();
        await Expect(page.Locator("#person")).ToHaveTextAsync($"ID {Markup}");
        await Check(page);
        await AssertTrueScale(page);

        await other.Locator("#next").ClickAsync();
        await Expect(other.Locator("#person-id")).ToBeVisibleAsync();
        await Expect(other.Locator("#person-id")).ToBeEmptyAsync();
        await other.CloseAsync();
        await page.GoBackAsync();
        await Enter(page, "P-2");
        await Expect(page.Locator("#confirm")).ToContainTextAsync($"may still be on {Markup}");
        await Expect(page.Locator("#record")).ToBeHiddenAsync();
        await Check(page);
    }

    [Fact]
    public async Task A_phone_is_paired_with_the_code_on_the_devices_own_page()
    {
        await using var browser = await Browser.OpenAsync();
        await using var bench = new PageBench(
            new() { State = _folder.Path, Page = new() { Urls = "http://127.0.0.1:0;https://127.0.0.1:0" } });
        var own = await Open(await browser.NewPageAsync(), await bench.Listening);
        var accepted = await own.Context.Browser!.NewPageAsync(new() { IgnoreHTTPSErrors = true, Locale = "en" });
        accepted.SetDefaultTimeout(Browser.PatienceMs);
        var phone = await Open(accepted, await AccessTests.PhoneAddress(bench));
        await Expect(phone.Locator("#pair")).ToBeVisibleAsync();
        await Check(phone);

        await own.GetByRole(AriaRole.Button, new() { Name = "Pair a phone" }).ClickAsync();
        await Expect(own.Locator("#code")).Not.ToBeEmptyAsync();
        await phone.GetByLabel("8-digit code").FillAsync(await own.Locator("#code").InnerTextAsync());
        await phone.Keyboard.PressAsync("Enter");
        await Expect(phone.Locator("#feel-button")).ToBeVisibleAsync();

        await own.GetByRole(AriaRole.Button, new() { Name = "Unpair all" }).ClickAsync();
        await Expect(phone.Locator("#live")).ToBeHiddenAsync();
    }

    public void Dispose() => _folder.Dispose();

    private static async Task Enter(IPage page, string id)
    {
        await page.GetByLabel("Female").CheckAsync();
        await page.GetByLabel("ID", new() { Exact = true }).FillAsync(id);
        await page.GetByLabel("Age in years").FillAsync("67");
        await page.GetByRole(AriaRole.Button, new() { Name = "Continue" }).ClickAsync();
        await Expect(page.Locator("#desk-title")).ToHaveTextAsync(id);
    }

    // A browser shrinks a page that is too wide, so the drawing must keep its own size and fit inside Letter's margins.
    private static async Task AssertTrueScale(IPage page)
    {
        await page.EmulateMediaAsync(new() { Media = Media.Print });
        var drawing = await (await page.APIRequest.GetAsync(await page.EvaluateAsync<string>("ecg.src"))).TextAsync();
        var statedMm = float.Parse(XElement.Parse(drawing).Attribute("width")!.Value[..^2], null);
        var box = (await page.Locator("#ecg").BoundingBoxAsync())!;
        Assert.Equal(statedMm, box.Width * 25.4 / 96, 0.3);
        Assert.InRange((box.X * 25.4 / 96) + statedMm, 250, 279.4 - 12);
        var pdf = Encoding.Latin1.GetString(await page.PdfAsync(new() { PreferCSSPageSize = true }));
        Assert.Contains("/Count 1\n", pdf);
        await page.EmulateMediaAsync(new() { Media = Media.Screen });
    }

    private async Task<IPage> Open(IPage page, Uri address)
    {
        page.PageError += (_, error) => _errors.Enqueue(error);
        page.Console += (_, line) =>
        {
            if (line.Text.Contains("Content Security Policy") && line.Location.Contains("/assets/"))
            {
                _errors.Enqueue(line.Text);
            }
        };
        await page.GotoAsync(address.ToString());
        return page;
    }

    private async Task Check(IPage page)
    {
        await Browser.AssertAccessibleAsync(page);
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        Assert.Empty(_errors);
    }
}
