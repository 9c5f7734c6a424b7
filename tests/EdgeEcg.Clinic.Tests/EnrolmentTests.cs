using System.Net;
using System.Net.Http.Json;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Fleet;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed partial class EnrolmentTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task A_code_is_shown_once_and_enrols_one_of_those_who_try_it_at_once_at_its_site()
    {
        var worker = await clinic.StaffAsync(Role.HealthWorker, await clinic.SiteAsync("Hill"));
        var page = await worker.DoAsync("/devices", ("name", "pi 7"));
        var code = Code().Match(page).Value;

        var answers = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => EnrolAsync(code)));

        var answer = Assert.Single(answers.OfType<EnrolmentAnswer>());
        Assert.Equal(("pi 7", "Hill"), (answer.Device, answer.Site));
        Assert.True(await WorksAsync(answer.Token));
        Assert.DoesNotContain(code, await worker.ReadAsync(DevicePage().Match(page).Value));
        await worker.AssertRefusedAsync("already", "/devices", ("name", "pi 7"));
    }

    [Fact]
    public async Task A_code_forgives_how_it_is_typed_and_ends_after_a_day_or_with_a_newer_one()
    {
        var (older, newer) = (await CodeAsync("typed"), await CodeAsync("typed"));
        var late = await CodeAsync("late");

        Assert.Null(await EnrolAsync(older));
        Assert.NotNull(
            await EnrolAsync(newer.ToLowerInvariant().Replace('-', ' ').Replace('0', 'O').Replace('1', 'l')));
        clinic.Pass(TimeSpan.FromHours(24));
        Assert.Null(await EnrolAsync(late));
    }

    [Fact]
    public async Task An_old_token_works_until_a_new_code_is_used_and_revoking_ends_both_token_and_code()
    {
        var first = await clinic.State.AddDeviceAsync("lost", site: FirstSite);
        var code = await CodeAsync("lost");
        Assert.True(await WorksAsync(first));

        var second = (await EnrolAsync(code))!.Token;
        Assert.Equal((false, true), (await WorksAsync(first), await WorksAsync(second)));

        code = await CodeAsync("lost");
        await clinic.State.RevokeDeviceAsync("lost", FirstSite);
        Assert.False(await WorksAsync(second));
        Assert.Null(await EnrolAsync(code));
        Assert.True(await WorksAsync((await EnrolAsync(await CodeAsync("lost")))!.Token));
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"code":null}""")]
    [InlineData("code")]
    public async Task What_holds_no_code_is_refused(string body) => Assert.Equal(
        HttpStatusCode.BadRequest,
        (await clinic.Stranger().PostAsync(FleetApi.EnrolRoute, new StringContent(body))).StatusCode);

    private Task<string> CodeAsync(string device) => clinic.State.CreateEnrolmentCodeAsync(device, FirstSite);

    private async Task<EnrolmentAnswer?> EnrolAsync(string code)
    {
        var response = await clinic.Stranger().PostAsJsonAsync(FleetApi.EnrolRoute, new { code });
        Assert.Contains(response.StatusCode, new[] { HttpStatusCode.Created, HttpStatusCode.Forbidden });
        return response.IsSuccessStatusCode ? await response.Content.ReadFromJsonAsync<EnrolmentAnswer>() : null;
    }

    private async Task<bool> WorksAsync(string token) =>
        (await UploadAsync(clinic.Stranger(token), SampleRecords.New(1).Bytes())).IsSuccessStatusCode;

    [GeneratedRegex("([0-9A-Z]{4}-){3}[0-9A-Z]{4}(?=<)")]
    private static partial Regex Code();

    [GeneratedRegex("/devices/[0-9a-f-]{36}")]
    private static partial Regex DevicePage();
}
