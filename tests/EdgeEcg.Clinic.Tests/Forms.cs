using System.Globalization;
using System.Net;

namespace EdgeEcg.Clinic.Tests;

/// <summary>Sends forms as a signed-in person would.</summary>
internal static class Forms
{
    public static Task<HttpResponseMessage> SendAsync(
        this HttpClient browser, string action, params (string Name, object? Value)[] fields) => TestClinic.SubmitAsync(
        browser,
        "/account",
        action,
        [.. fields.Select(field => (field.Name, field.Value is DateTime time
            ? $"{time:s}"
            : Convert.ToString(field.Value, CultureInfo.InvariantCulture) ?? ""))]);

    /// <summary>Gives the page that an accepted form leads to.</summary>
    public static async Task<string> DoAsync(
        this HttpClient browser, string action, params (string Name, object? Value)[] fields)
    {
        var response = await browser.SendAsync(action, fields);
        Assert.True(response.StatusCode == HttpStatusCode.Found, $"{response.StatusCode}: {await TextAsync(response)}");
        return await browser.ReadAsync(response.Headers.Location!.OriginalString);
    }

    public static async Task AssertRefusedAsync(
        this HttpClient browser, string cause, string action, params (string Name, object? Value)[] fields)
    {
        var response = await browser.SendAsync(action, fields);
        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(cause, await TextAsync(response));
    }

    /// <summary>A page with its entities decoded.</summary>
    public static async Task<string> ReadAsync(this HttpClient browser, string page) =>
        WebUtility.HtmlDecode(await browser.GetStringAsync(page));

    private static async Task<string> TextAsync(HttpResponseMessage response) =>
        WebUtility.HtmlDecode(await response.Content.ReadAsStringAsync());
}
