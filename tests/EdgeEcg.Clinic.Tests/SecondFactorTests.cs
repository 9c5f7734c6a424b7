using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed partial class SecondFactorTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    private const string Password = "a long quiet ward round";

    [Fact]
    public async Task With_an_authenticator_neither_password_nor_link_is_enough_and_a_code_works_once()
    {
        var (_, key) = await TurnOnAsync("Careful");
        var (byLink, code) = (clinic.Stranger(), Code(key, 1));
        await byLink.GetAsync(await clinic.State.CreateSignInLinkAsync("Careful"));

        Assert.False(await IsInAsync(byLink));
        Assert.False(await SignInAsync("Careful", null));
        Assert.True(await SignInAsync("Careful", code.Insert(3, " ")));
        Assert.False(await SignInAsync("Careful", code));
        await SubmitAsync(byLink, "/sign-in", "/sign-in?handler=Code", ("code", Code(key, 2)));
        Assert.True(await IsInAsync(byLink));
    }

    [Fact]
    public async Task Wrong_codes_lock_the_name_even_between_right_passwords_until_a_reset()
    {
        var (_, key) = await TurnOnAsync("Guessed");
        for (var i = 0; i < 5; i++)
        {
            Assert.False(await SignInAsync("Guessed", "abcdef"));
        }

        Assert.False(await SignInAsync("Guessed", Code(key, 1)));

        await clinic.State.ResetPasswordAsync("Guessed");
        Assert.Contains("app: off", await (await clinic.ReaderAsync("Guessed")).ReadAsync("/account"));
    }

    [Fact]
    public async Task Turning_it_off_takes_the_password_and_its_key_is_never_shown_again()
    {
        var (browser, key) = await TurnOnAsync("Tired");
        Assert.DoesNotContain(key, await browser.ReadAsync("/account"));

        await browser.AssertRefusedAsync("is wrong", "/account?handler=Off", ("current", "a guess"));
        await browser.AssertRefusedAsync("on already", "/account?handler=Key", ("current", Password));
        Assert.DoesNotContain(key, await browser.DoAsync("/account?handler=Off", ("current", Password)));

        Assert.True(await SignInAsync("Tired", null));
    }

    [Fact]
    public async Task Passwords_that_are_guessed_together_are_all_counted()
    {
        await (await clinic.ReaderAsync("Besieged")).DoAsync("/account", ("password", Password), ("again", Password));

        await Task.WhenAll(Enumerable.Range(0, 5).Select(i =>
            SubmitAsync(clinic.Stranger(), "/sign-in", "/sign-in", ("name", "Besieged"), ("password", $"guess {i}"))));

        Assert.False(await SignInAsync("Besieged", null));
    }

    /// <summary>What an authenticator app shows some steps of 30 s from now, by RFC 6238.</summary>
    [SuppressMessage("Security", "CA5350", Justification = "Authenticator apps use SHA-1.")]
    private static string Code(string key, int steps)
    {
        var bits =
            string.Concat(key.Replace(" ", "").Select(c => $"{"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".IndexOf(c):B5}"));
        var time = new byte[8];
        BinaryPrimitives.WriteInt64BigEndian(time, (DateTimeOffset.UtcNow.ToUnixTimeSeconds() / 30) + steps);
        var hash = HMACSHA1.HashData(bits.Chunk(8).Select(b => Convert.ToByte(new string(b), 2)).ToArray(), time);
        return $"{(BinaryPrimitives.ReadInt32BigEndian(hash.AsSpan(hash[^1] & 15)) & int.MaxValue) % 1_000_000:D6}";
    }

    private static async Task<bool> IsInAsync(HttpClient browser) => (await browser.GetAsync(Api)).IsSuccessStatusCode;

    private async Task<(HttpClient Browser, string Key)> TurnOnAsync(string name)
    {
        var browser = await clinic.ReaderAsync(name);
        await browser.DoAsync("/account", ("password", Password), ("again", Password));
        var key = Key().Match(await browser.DoAsync("/account?handler=Key", ("current", Password))).Value;
        await browser.AssertRefusedAsync("code is wrong", "/account?handler=Confirm", ("code", "12345"));
        Assert.Contains("app: on", await browser.DoAsync("/account?handler=Confirm", ("code", Code(key, 0))));
        return (browser, key);
    }

    private async Task<bool> SignInAsync(string name, string? code)
    {
        var browser = clinic.Stranger();
        await SubmitAsync(browser, "/sign-in", "/sign-in", ("name", name), ("password", Password));
        if (code is not null)
        {
            await SubmitAsync(browser, "/sign-in", "/sign-in?handler=Code", ("code", code));
        }

        return await IsInAsync(browser);
    }

    [GeneratedRegex("([A-Z2-7]{4} ){7}[A-Z2-7]{4}")]
    private static partial Regex Key();
}
