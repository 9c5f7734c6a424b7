using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using Microsoft.Playwright;
using static EdgeEcg.Clinic.Tests.Reading.Desk;
using static Microsoft.Playwright.Assertions;

namespace EdgeEcg.Clinic.Tests.Reading;

[Trait(Services.Runs, Services.Once)]
public sealed class ReadingBrowserTests
{
    [Fact]
    public async Task A_physician_reads_by_keyboard_from_a_live_list_which_says_when_the_clinic_is_gone()
    {
        await using var browser = await Browser.OpenAsync();
        await using var clinic = await TestClinic.StartAsync();
        var (wearer, page) = (await clinic.WearerAsync(), await browser.NewPageAsync());
        var faults = new List<string>();
        page.PageError += (_, fault) => faults.Add(fault);
        await page.GotoAsync((await clinic.LinkAsync()).AbsoluteUri);
        var routine = await wearer.Device.SendAsync(SampleRecords.New());
        var urgent = await wearer.Device.SendAsync(
            SampleRecords.New(20) with { Urgency = Urgency.Urgent, RecordedAt = At(1).RecordedAt });
        await Expect(page.Locator("a[data-row]")).ToHaveCountAsync(2);
        await Browser.AssertAccessibleAsync(page);

        await PressAsync(page, "j", "j", "k", "c");
        await page.WaitForURLAsync($"**/records/{urgent}");
        await Expect(page.Locator("#claim")).ToContainTextAsync("Claimed by you");
        await PressAsync(page, "e", "/");
        await page.Keyboard.TypeAsync("flutter\n");
        await PressAsync(page, "Escape", "o");
        await page.Keyboard.TypeAsync("calls for leads");
        await PressAsync(page, "Escape", "p");
        await Expect(page.Locator(".beside .previous")).ToBeVisibleAsync();
        await Browser.AssertAccessibleAsync(page);
        await MeasureAsync(page);
        await PressAsync(page, "Control+Enter");
        await page.WaitForURLAsync($"**/records/{routine}?next=true");

        var reading = Assert.Single(await clinic.ReadingsAsync(urgent));
        Assert.Equal(
            ("Abnormal ECG: atrial flutter; atrial fibrillation", "calls for leads"),
            (Phrases.Result(reading), reading.Note));
        await PressAsync(page, "w");
        await Expect(page.Locator("a[data-row]")).ToHaveCountAsync(1);
        await clinic.Server.DisposeAsync();
        await Expect(page.Locator("#live-stale")).ToBeVisibleAsync();
        Assert.Empty(faults);
    }

    private static async Task PressAsync(IPage page, params string[] keys)
    {
        foreach (var key in keys)
        {
            await page.Keyboard.PressAsync(key);
        }
    }

    /// <summary>By keyboard, and at the other speed by mouse and touch, between beats a second apart.</summary>
    private static async Task MeasureAsync(IPage page)
    {
        var measured = page.Locator("#measured");
        await PressAsync(page, "m", "Shift+ArrowRight", "ArrowLeft", "Shift+ArrowUp", " ", "Shift+ArrowLeft");
        await Expect(measured).ToHaveTextAsync("478 ms · 126/min · +0.10 mV");
        await PressAsync(page, "Escape", "s");
        await Expect(page.Locator("[data-speed='50']")).ToBeVisibleAsync();
        var beats = await page.Locator(".pair .roll").First.Locator("text").GetByText("N", new() { Exact = true })
            .EvaluateAllAsync<double[][]>("all => all.map(t => t.getBoundingClientRect()).map(b => [b.x, b.y])");
        var (left, right, y) = ((float)beats[0][0], (float)beats[1][0], (float)beats[0][1]);

        await page.Mouse.MoveAsync(left, y);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(right, y);
        await page.Mouse.UpAsync();
        await Expect(measured).ToHaveTextAsync("1000 ms · 60/min");

        await PressAsync(page, "m");

        // A finger goes by what was last painted.
        await page.EvaluateAsync("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");
        var touch = await page.Context.NewCDPSessionAsync(page);
        foreach (var (type, x) in new[] { ("touchStart", right), ("touchMove", right + right - left), ("touchEnd", 0) })
        {
            await touch.SendAsync("Input.dispatchTouchEvent", new()
            {
                ["type"] = type,
                ["touchPoints"] = x == 0 ? Array.Empty<object>() : [new { x, y }],
            });
        }

        await Expect(measured).ToHaveTextAsync("2000 ms · 30/min");
    }
}
