using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

internal enum Access
{
    Anyone,

    /// <summary>A paired phone, or a browser on the device.</summary>
    Paired,

    /// <summary>A browser on the device alone.</summary>
    Device,
}

/// <summary>One address of the page. The page's own script is their only client, so they may change with it.</summary>
internal sealed record Route(string Method, string Path, Access Access, Func<HttpContext, Task<IResult>> Answer)
{
    public static Route Get(string path, Func<HttpRequest, IResult> answer, Access access = Access.Paired) =>
        new(HttpMethods.Get, path, access, http => Task.FromResult(answer(http.Request)));

    public static Route Post(string path, Func<PageCommand, IResult> answer, Access access = Access.Paired) =>
        Post(path, (command, _) => answer(command), access);

    public static Route Post(string path, Func<PageCommand, HttpContext, IResult> answer, Access access) =>
        new(HttpMethods.Post, path, access, async http =>
            answer(await http.Request.ReadFromJsonAsync(PageJson.Default.PageCommand) ?? new(), http));

    /// <param name="code">The page shows the text "problem." and this.</param>
    public static IResult Refused(string code, int status = StatusCodes.Status400BadRequest) =>
        Results.Json(new Refusal(code), PageJson.Default.Refusal, statusCode: status);
}
