namespace EdgeEcg.Cli.Fuzzing;

/// <summary>Something that takes input from outside, with sound examples of that input to damage.</summary>
internal interface IFuzzTarget
{
    /// <summary>
    /// Damages an example, leaves it in an empty folder, and feeds it in. Any exception is a finding.
    /// </summary>
    /// <returns>True if it was taken, false if it was refused in the proper way.</returns>
    bool Try(Mutator mutator, string folder);
}
