using System.Net;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class AccessTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    private const string Password = "a long quiet ward round";

    [Theory]
    [InlineData("GET", "/healthz", 200, 200, 200, 200)]
    [InlineData("GET", "/assets/clinic.css", 200, 200, 200, 200)]
    [InlineData("GET", "/sign-in", 200, 200, 200, 302)]
    [InlineData("GET", "/", 302, 401, 403, 200)]
    [InlineData("GET", "/account", 302, 401, 403, 200)]
    [InlineData("GET", "/records/ID", 302, 401, 403, 200)]
    [InlineData("GET", "/nowhere", 302, 401, 403, 404)]
    [InlineData("GET", Api, 401, 401, 403, 200)]
    [InlineData("GET", $"{Api}/ID/content", 401, 401, 403, 200)]
    [InlineData("GET", "/api/nowhere", 401, 401, 403, 404)]
    [InlineData("POST", Api, 401, 401, 400, 403)]
    [InlineData("DELETE", Api, 401, 401, 403, 405)]
    [InlineData("POST", "/sign-in", 400, 400, 400, 400)]
    [InlineData("POST", "/account", 302, 401, 403, 400)]
    [InlineData("POST", "/sign-out", 302, 401, 403, 400)]
    public async Task Each_caller_gets_only_what_is_theirs(
        string method, string route, int stranger, int wrongToken, int device, int reader)
    {
        var (uploader, record) = (await clinic.DeviceAsync(), SampleRecords.New(1));
        await UploadAsync(uploader, record.Bytes());
        var statuses = new List<int>();
        HttpClient[] callers = [clinic.Stranger(), clinic.Stranger("ecg_x"), uploader, await clinic.ReaderAsync()];
        foreach (var caller in callers)
        {
            var response = await caller.SendAsync(new(new HttpMethod(method), route.Replace("ID", record.Id)));
            Assert.StartsWith("default-src 'none'", response.Headers.GetValues("Content-Security-Policy").Single());
            statuses.Add((int)response.StatusCode);
        }

        Assert.Equal([stranger, wrongToken, device, reader], statuses);
    }

    [Fact]
    public async Task A_link_lets_in_one_of_those_who_open_it_at_once_and_survives_a_link_checker()
    {
        var link = await clinic.LinkAsync();
        await clinic.Stranger().SendAsync(new(HttpMethod.Head, link));
        var browsers = Enumerable.Range(0, 6).Select(_ => clinic.Stranger()).ToList();

        await Task.WhenAll(browsers.Select(browser => browser.GetAsync(link)));

        Assert.Single(await Task.WhenAll(browsers.Select(IsInAsync)), true);
        Assert.Contains("used already", await (await clinic.Stranger().GetAsync(link)).Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_link_ends_after_an_hour_or_when_a_newer_one_is_made()
    {
        var (older, newer) = (await clinic.LinkAsync("Late"), await clinic.LinkAsync("Late"));
        Assert.Equal(HttpStatusCode.Forbidden, (await clinic.Stranger().GetAsync(older)).StatusCode);

        clinic.Pass(TimeSpan.FromMinutes(61));

        Assert.Equal(HttpStatusCode.Forbidden, (await clinic.Stranger().GetAsync(newer)).StatusCode);
    }

    [Fact]
    public async Task A_session_ends_after_twelve_hours_however_often_the_list_refreshes()
    {
        var browser = await clinic.ReaderAsync();
        foreach (var stillIn in new[] { true, true, false })
        {
            clinic.Pass(TimeSpan.FromHours(5));
            Assert.Equal(stillIn, await IsInAsync(browser));
        }
    }

    [Fact]
    public async Task A_reader_sets_a_password_and_comes_back_with_it_to_a_page_of_this_clinic_only()
    {
        var first = await clinic.ReaderAsync("王 医生");
        Assert.False(await IsInAsync(await SignInAsync("王 医生", "")));
        Assert.Equal(HttpStatusCode.BadRequest, await SetPasswordAsync(first, "", "too short"));
        Assert.Equal(HttpStatusCode.Found, await SetPasswordAsync(first, "", Password));
        Assert.Equal(HttpStatusCode.BadRequest, await SetPasswordAsync(first, "not it", $"{Password} 2"));

        foreach (var (next, reached) in new[] { ("/account", "/account"), ("//elsewhere.invalid", "/") })
        {
            var response = await SubmitAsync(
                clinic.Stranger(), "/sign-in", $"/sign-in?next={next}", ("name", "王 医生"), ("password", Password));
            Assert.Equal(reached, response.Headers.Location?.OriginalString);
        }
    }

    [Fact]
    public async Task Five_wrong_passwords_lock_a_name_until_the_operator_resets_it()
    {
        var before = await clinic.ReaderAsync("Forgetful");
        await SetPasswordAsync(before, "", Password);
        for (var i = 0; i < 5; i++)
        {
            await SignInAsync("Forgetful", "not the password");
        }

        Assert.False(await IsInAsync(await SignInAsync("Forgetful", Password)));

        await clinic.State.ResetPasswordAsync("Forgetful");
        Assert.False(await IsInAsync(before));
        await SetPasswordAsync(await clinic.ReaderAsync("Forgetful"), "", $"{Password} 2");
        Assert.True(await IsInAsync(await SignInAsync("Forgetful", $"{Password} 2")));
    }

    [Fact]
    public async Task A_copy_of_the_cookie_is_useless_after_signing_out()
    {
        var (cookies, copy) = (new CookieContainer(), new CookieContainer());
        var browser = await clinic.ReaderAsync(cookies: cookies);
        copy.SetCookies(clinic.Server.Address, cookies.GetCookieHeader(clinic.Server.Address));
        Assert.True(await IsInAsync(clinic.Stranger(cookies: copy)));

        await SubmitAsync(browser, "/", "/sign-out");

        Assert.False(await IsInAsync(browser));
        Assert.False(await IsInAsync(clinic.Stranger(cookies: copy)));
    }

    [Fact]
    public async Task A_removed_reader_is_out_at_once_with_any_unused_link()
    {
        var (browser, link) = (await clinic.ReaderAsync("Leaver"), await clinic.LinkAsync("Leaver"));

        await clinic.State.RemoveStaffAsync("Leaver");

        Assert.False(await IsInAsync(browser));
        Assert.Equal(HttpStatusCode.Forbidden, (await clinic.Stranger().GetAsync(link)).StatusCode);
    }

    [Fact]
    public async Task A_replaced_token_ends_and_the_new_one_is_the_same_device()
    {
        var (old, bytes) = (await clinic.DeviceAsync("mislaid"), SampleRecords.New(1).Bytes());
        await UploadAsync(old, bytes);

        var renewed = clinic.Stranger(await clinic.State.AddDeviceAsync("mislaid", replaceToken: true));

        Assert.Equal(HttpStatusCode.Unauthorized, (await UploadAsync(old, bytes)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await UploadAsync(renewed, bytes)).StatusCode);
    }

    private static async Task<bool> IsInAsync(HttpClient browser) => (await browser.GetAsync(Api)).IsSuccessStatusCode;

    private static async Task<HttpStatusCode> SetPasswordAsync(HttpClient browser, string current, string password) =>
        (await SubmitAsync(
            browser, "/account", "/account", ("current", current), ("password", password), ("again", password)))
        .StatusCode;

    private async Task<HttpClient> SignInAsync(string name, string password)
    {
        var browser = clinic.Stranger();
        await SubmitAsync(browser, "/sign-in", "/sign-in", ("name", name), ("password", password));
        return browser;
    }
}
