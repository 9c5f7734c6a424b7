using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Clinic.Hosting;

internal static class PlainFault
{
    /// <summary>Answers with a cause and no page: problem details to a program, and text to a person.</summary>
    public static Task AnswerPlainlyAsync(this HttpContext http, int status, string cause) =>
        (http.Request.IsApi() ? Results.Problem(cause, statusCode: status) : Results.Text(cause, statusCode: status))
            .ExecuteAsync(http);
}
