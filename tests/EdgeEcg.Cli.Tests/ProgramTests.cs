namespace EdgeEcg.Cli.Tests;

public class ProgramTests
{
    [Fact]
    public void Each_verb_makes_the_command_of_its_name() =>
        Assert.All(Program.Verbs([]), verb => Assert.Equal(verb.Name, verb.Create().Name));
}
