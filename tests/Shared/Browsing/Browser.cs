using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace EdgeEcg.Testing;

/// <summary>A real Chromium, for pages on loopback. It skips the test unless EDGE_ECG_CHROMIUM names one.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser chromium) : IAsyncDisposable
{
    public const int DeskWidth = 1366;
    public const int PhoneWidth = 390;
    public const int PatienceMs = 60_000;

    public static async Task<Browser> OpenAsync()
    {
        var path = Environment.GetEnvironmentVariable("EDGE_ECG_CHROMIUM");
        Assert.SkipUnless(File.Exists(path), "Set EDGE_ECG_CHROMIUM to Chromium's path to run the browser tests.");
        Assertions.SetDefaultExpectTimeout(PatienceMs);
        var playwright = await Playwright.CreateAsync();
        // No name resolves, so the browser's own services reach no other host.
        string[] flags =
            ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"];
        return new Browser(
            playwright, await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Args = flags }));
    }

    /// <summary>Fails with each of axe's findings on the page.</summary>
    public static async Task AssertAccessibleAsync(IPage page)
    {
        var found = (await page.RunAxe()).Violations
            .SelectMany(rule => rule.Nodes.Select(node => $"{rule.Id}: {node.Html}")).ToList();
        Assert.True(found.Count == 0, $"{page.Url}\n{string.Join('\n', found)}");
    }

    /// <summary>A page with cookies of its own.</summary>
    public async Task<IPage> NewPageAsync(int width = DeskWidth, string locale = "en-GB")
    {
        var page = await chromium.NewPageAsync(
            new() { ViewportSize = new() { Width = width, Height = 850 }, Locale = locale });
        page.SetDefaultTimeout(PatienceMs);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        playwright.Dispose();
    }
}
