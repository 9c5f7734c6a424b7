using System.Text.RegularExpressions;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Devices;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.LocalPage;

public sealed partial class TextsTests
{
    private static readonly Dictionary<string, Dictionary<string, string>> Texts = Assets.Texts();

    [Fact]
    public void English_and_Chinese_have_the_same_texts_with_the_same_blanks()
    {
        Assert.Equal(["en", "zh"], Texts.Keys);
        Assert.Equal(Texts["en"].Keys, Texts["zh"].Keys);
        Assert.All(Texts["en"], text => Assert.Equal(Blanks(text.Value), Blanks(Texts["zh"][text.Key])));
        Assert.All(
            Texts["zh"].Where(text => !text.Key.StartsWith("measure.", StringComparison.Ordinal)),
            text => Assert.NotEqual(Texts["en"][text.Key], text.Value));
    }

    [Fact]
    public void Every_text_that_the_page_names_or_the_device_can_ask_for_is_there()
    {
        var named = Assets.FilesByName().Values.SelectMany(file => NamedKey().Matches(file))
            .Select(match => match.Groups[1].Value).ToList();
        var refusals = Directory.GetFiles(Repository.Find("src/EdgeEcg.Monitor/LocalPage"), "*.cs")
            .SelectMany(path => Refusal().Matches(File.ReadAllText(path))).Select(match => match.Groups[1].Value);
        string[] keys =
        [
            .. named,
            .. refusals.Select(code => $"problem.{code}"),
            .. typeof(FaultCodes).GetFields().Select(code => $"fault.{code.GetValue(null)}"),
            .. Advice.Codes.Select(code => $"advice.{code}"),
            .. RuleCatalogue.All.Select(rule => $"finding.{rule.Code}"),
            .. Enum.GetNames<LinkState>().Select(link => $"link.{link}"),
            .. Enum.GetNames<Outcome>().Select(outcome => $"outcome.{outcome}.text"),
            .. Enum.GetNames<Placement>().Select(placement => $"place.{placement}.RA"),
            .. Enum.GetNames<Sex>().Select(sex => $"sex.{sex}"),
        ];

        Assert.InRange(named.Count, 70, int.MaxValue);
        Assert.Empty(keys.Except(Texts["en"].Keys));
    }

    [Theory]
    [InlineData("en", @"\b(healthy|normal|fine|all clear|safe|okay|ok)\b")]
    [InlineData("zh", "健康|正常|没问题|没有问题|放心")]
    public void No_text_says_that_a_heart_is_healthy(string language, string words) => Assert.All(
        Texts[language].Values, text => Assert.DoesNotMatch(new Regex(words, RegexOptions.IgnoreCase), text));

    [Fact]
    public void The_page_names_no_other_site_and_builds_no_markup_from_text() => Assert.All(
        Assets.FilesByName().Values,
        file => Assert.DoesNotMatch(@"https?://(?!www\.w3\.org/2000/svg)|innerHTML|insertAdjacentHTML", file));

    private static IEnumerable<string> Blanks(string text) => Blank().Matches(text).Select(one => one.Value).Order();

    [GeneratedRegex(@"\{\w+\}")]
    private static partial Regex Blank();

    [GeneratedRegex("""(?:data-text="|data-label="|\bt\(')([^"']+)""")]
    private static partial Regex NamedKey();

    [GeneratedRegex("""Refused\("([^"]+)""")]
    private static partial Regex Refusal();
}
